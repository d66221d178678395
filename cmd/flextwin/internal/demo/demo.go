// Package demo keeps a sample network alive, as any client could: by sending commands.
package demo

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

const (
	network = "eon16"
	actor   = "demo"
	// arrivalPrefix begins the ids of the services that come and go.
	arrivalPrefix = "d-"
	// services is how many the network carries on average, which is enough for some refusals.
	services = 330
	// transponders is how many a node has, which is enough for all but its busiest moments.
	transponders = 72
	// The pace is the wall's, whatever the twin's clock does: a person is watching.
	arrivalEvery = 250 * time.Millisecond
	cutEvery     = 120 // arrivals
	repairAfter  = 60  // arrivals
	bookEvery    = 10  // arrivals
	sampleEvery  = 40  // arrivals
	// firstPhase has the first cut come soon, so that nobody has to wait to see one.
	firstPhase = cutEvery - 20
)

// Past is how much of the network's time PlayPast covers.
const Past = 3 * time.Hour

var rates = []float64{100, 100, 200, 400, 400}

// policy has a defragmentation to watch now and then, and lets spare transponders sleep.
var policy = events.Settings{"compact_every": "45m", "compact_moves": "20", "idle_reserve": "4"}

// Demo is the traffic and the faults of a sample network on main.
type Demo struct {
	// BusyLink is a good one for a visitor to cut. The demo itself leaves it alone.
	BusyLink events.LinkRef

	engine *engine.Engine
	via    engine.Sender
	rng    *rand.Rand
	nodes  []events.Node
	links  []twin.LinkView
	live   []string
	cuts   []string
	// named numbers the arrivals. It starts at the log's length, so no earlier demo has used the next.
	named int64
}

// Begin gives main the sample network and its usual load, or picks up an earlier demo's.
func Begin(ctx context.Context, e *engine.Engine, via engine.Sender) (*Demo, error) {
	s, err := e.State(ctx, events.Main, "")
	if err != nil {
		return nil, err
	}
	d := &Demo{engine: e, via: via, rng: rand.New(rand.NewPCG(1, uint64(s.Seq)))}
	file, _ := networkfile.Builtin(network)
	file.Network.Name, d.nodes = actor, file.Network.Nodes
	if s.Seq == 0 {
		start := &events.ImportTopology{Network: withFunctions(file.Network.WithPools(new(transponders), nil)), Demands: showpieces()}
		for range services {
			start.Demands = append(start.Demands, d.arrival())
		}
		for _, c := range []events.Command{start, &events.SetPolicy{Policy: policy}, routers()} {
			if err := engine.Call(ctx, via, events.Main, actor, c, &events.Ack{}); err != nil {
				return nil, err
			}
		}
		if s, err = e.State(ctx, events.Main, ""); err != nil {
			return nil, err
		}
	} else if s.Graph.Network.Name != actor {
		return nil, events.Invalidf("this log holds a network that is not the demo's, and the demo would write into it; choose another --data")
	}
	d.live = slices.DeleteFunc(state.IDs(s.Services()), func(id string) bool { return !strings.HasPrefix(id, arrivalPrefix) })
	d.named, d.links = s.Seq, s.View(events.Main).Links
	slices.SortStableFunc(d.links, func(a, b twin.LinkView) int { return cmp.Compare(b.UsedSlices, a.UsedSlices) })
	for _, l := range d.links {
		if !l.Up {
			d.cuts = append(d.cuts, l.ID)
		}
	}
	// The visitor's own service should find room there.
	roomy := max(0, slices.IndexFunc(d.links, func(l twin.LinkView) bool { return l.Up && l.UsedSlices < l.Slices*3/4 }))
	d.BusyLink = events.LinkRef{A: d.links[roomy].A, B: d.links[roomy].B}
	d.links = slices.Delete(d.links, roomy, roomy+1)
	return d, nil
}

// Live sends arrivals, departures, bookings, cuts and repairs until ctx ends.
func (d *Demo) Live(ctx context.Context) error {
	ticker := time.NewTicker(arrivalEvery)
	defer ticker.Stop()
	for step := firstPhase; ; step++ {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		if err := d.sendStep(ctx, step%cutEvery); err != nil && ctx.Err() == nil {
			return err
		}
	}
}

// sendStep passes over a command that is turned down: blocking is part of the show, and a visitor
// may have removed the service or cut the link first.
func (d *Demo) sendStep(ctx context.Context, phase int) error {
	s, err := d.engine.State(ctx, events.Main, "")
	if err != nil {
		return err
	}
	for _, row := range d.step(phase, s.Time) {
		c, err := row.Command()
		if err == nil {
			err = engine.Call(ctx, d.via, events.Main, actor, c, &events.Ack{})
		}
		if err != nil && events.AsProblem(err).Status == events.StatusFailed {
			return err
		}
	}
	return nil
}

// PlayPast imports what Live would send at a minute a second. As one history it takes one commit,
// and waits for no device. It needs a manual clock.
func (d *Demo) PlayPast(ctx context.Context) error {
	const stepsAMinute = int(time.Second / arrivalEvery)
	s, err := d.engine.State(ctx, events.Main, "")
	if err != nil {
		return err
	}
	past := &events.ImportHistory{}
	for step := range int(Past.Minutes()) * stepsAMinute {
		// It ends between a repair and the next cut, where Live goes on.
		past.Rows = append(past.Rows, d.step((step+firstPhase)%cutEvery, s.Time.Add(time.Duration(1+step/stepsAMinute)*time.Minute))...)
	}
	return engine.Call(ctx, d.via, events.Main, actor, past, &events.Ack{})
}

// step returns an arrival, and what else happens before it.
func (d *Demo) step(phase int, now time.Time) (rows []events.Row) {
	note := func(row events.Row) {
		row.Time = now
		rows = append(rows, row)
	}
	if d.rng.IntN(2*services) < len(d.live) {
		for range min(2, len(d.live)) {
			i := d.rng.IntN(len(d.live))
			note(events.Row{Action: events.ActionRemove, Request: events.Request{ID: d.live[i]}})
			d.live = slices.Delete(d.live, i, i+1)
		}
	}
	switch {
	case phase == 0 && len(d.links) > 0:
		cut := d.links[d.rng.IntN(len(d.links))].ID
		d.cuts = append(d.cuts, cut)
		note(events.Row{Action: events.ActionFail, Link: cut})
	case phase == repairAfter:
		for _, cut := range d.cuts {
			note(events.Row{Action: events.ActionRepair, Link: cut})
		}
		d.cuts = nil
	}
	if phase%bookEvery == bookEvery/2 {
		note(events.Row{Action: events.ActionAdd, Request: d.booking(now)})
	}
	if phase%sampleEvery == firstPhase%sampleEvery {
		note(events.Row{Action: events.ActionTraffic, Rates: traffic(now)})
	}
	note(events.Row{Action: events.ActionAdd, Request: d.arrival()})
	return rows
}

// arrival is a request that stays until the demo removes it, also if it is refused.
func (d *Demo) arrival() events.Request {
	r := d.request()
	d.named++
	r.ID = fmt.Sprint(arrivalPrefix, d.named)
	d.live = append(d.live, r.ID)
	return r
}

func (d *Demo) request() events.Request {
	pair := d.rng.Perm(len(d.nodes))
	return events.Request{From: d.nodes[pair[0]].Name, To: d.nodes[pair[1]].Name, Gbps: rates[d.rng.IntN(len(rates))]}
}

// booking asks for a large transfer that starts within four hours, and lasts up to two.
func (d *Demo) booking(now time.Time) events.Request {
	const quarter = 15 * time.Minute
	r := d.request()
	r.Gbps, r.Duration = 800, events.Duration(time.Duration(2+d.rng.IntN(7))*quarter)
	r.Start = now.Truncate(quarter).Add(time.Duration(2+d.rng.IntN(15)) * quarter)
	return r
}
