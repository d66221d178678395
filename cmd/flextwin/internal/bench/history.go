package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/projections/audit"
)

const (
	tenthBranch = "tenth"
	shortBranch = "short"
	shortEvents = 1000
	repeats     = 25
)

// History measures the questions about a long log. All but the full replay go through HTTP.
func History(ctx context.Context, o Options) ([]Figure, error) {
	return withRig(ctx, o, (*rig).importNetwork, (*rig).whatIfReplay, (*rig).pastStates, (*rig).forks, (*rig).audits, (*rig).cuts)
}

func (r *rig) whatIfReplay(ctx context.Context) ([]Figure, error) {
	r.Progress("history import")
	var seconds float64
	for _, b := range []struct {
		name string
		rows int
	}{{shortBranch, min(shortEvents, r.Events)}, {tenthBranch, max(1, r.Events/10)}, {longBranch, r.Events}} {
		var err error
		if seconds, err = r.importHistory(ctx, b.name, b.rows); err != nil {
			return nil, err
		}
	}
	r.Progress("whatif replay")
	again, err := timed(func() error {
		return r.client.On(longBranch).Do(ctx, &events.ReplayWhatIf{Name: "again", Set: events.Settings{"k": "4"}}, &events.WhatIfResult{})
	})
	if err != nil {
		return nil, err
	}
	rows := float64(r.Events)
	return []Figure{figure("whatif replay", rows/again, "/s").beside("history import", rows/seconds).atLeast(0.7)}, r.settle(ctx)
}

// milliseconds times each of several things a number of times, taking turns between them.
func milliseconds(things ...func(turn int) error) ([][]float64, error) {
	taken := make([][]float64, len(things))
	for turn := range repeats {
		for i, thing := range things {
			seconds, err := timed(func() error { return thing(turn) })
			if err != nil {
				return nil, err
			}
			taken[i] = append(taken[i], 1000*seconds)
		}
	}
	return taken, nil
}

func (r *rig) pastStates(ctx context.Context) ([]Figure, error) {
	r.Progress("state --at")
	b, err := r.Store.Branch(ctx, longBranch)
	if err != nil {
		return nil, err
	}
	full, err := timed(func() error {
		_, err := engine.Replay(ctx, r.Store, b)
		return err
	})
	if err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(1, 1))
	at := func(seq int64) error {
		_, err := r.client.On(longBranch).State(ctx, events.AtSeq(min(seq, b.Seq)))
		return err
	}
	// The worst place is just before a snapshot.
	taken, err := milliseconds(func(int) error {
		return at(rng.Int64N(b.Seq)/engine.SnapshotEvery*engine.SnapshotEvery + engine.SnapshotEvery - 1)
	})
	if err != nil {
		return nil, err
	}
	return []Figure{figure("state --at, farthest from a snapshot", quantile(taken[0], 0.5), "ms").beside("full replay", 1000*full).atMost(0.05)}, nil
}

// compare times the same thing on the long log and on a shorter one.
func compare(name, other, otherName string, thing func(branch string, turn int) error) (Figure, error) {
	taken, err := milliseconds(func(turn int) error { return thing(longBranch, turn) }, func(turn int) error { return thing(other, turn) })
	if err != nil {
		return Figure{}, err
	}
	return figure(name, quantile(taken[0], 0.5), "ms").beside(otherName, quantile(taken[1], 0.5)), nil
}

func (r *rig) forks(ctx context.Context) ([]Figure, error) {
	r.Progress("branch create")
	f, err := compare("branch create", shortBranch, "on a thousand events", func(branch string, turn int) error {
		return r.client.On(branch).Do(ctx, &events.CreateBranch{Name: fmt.Sprintf("%s-%d", branch, turn)}, &events.BranchResult{})
	})
	return []Figure{f.atMost(2)}, err
}

func (r *rig) audits(ctx context.Context) ([]Figure, error) {
	r.Progress("why and audit")
	// The first rows of every history are the same arrivals.
	service := func(turn int) string { return "s" + strconv.Itoa(turn%max(1, r.Events/10)) }
	why, err := compare("why", tenthBranch, "on a tenth of the log", func(branch string, turn int) error {
		return r.client.On(branch).Call(ctx, http.MethodGet, "services/"+service(turn)+"/why", nil, nil, &audit.Story{})
	})
	if err != nil {
		return nil, err
	}
	audit, err := compare("audit --service", tenthBranch, "on a tenth of the log", func(branch string, turn int) error {
		return r.client.On(branch).Call(ctx, http.MethodGet, "audit", url.Values{"service": {service(turn)}}, nil, &audit.Trail{})
	})
	// No slower, within what two runs of the same query differ by.
	const noise = 1.25
	return []Figure{why.atMost(noise), audit.atMost(noise)}, err
}

func (r *rig) cuts(ctx context.Context) ([]Figure, error) {
	r.Progress("whatif cuts")
	const links, services = 100, 2000
	mesh := r.client.On("mesh")
	if err := r.client.Do(ctx, &events.CreateBranch{Name: mesh.Branch}, &events.BranchResult{}); err != nil {
		return nil, err
	}
	// A grid of 6 by 10 nodes has 104 links; four are left out.
	c := &events.ImportTopology{Network: events.Network{Grid: events.Grid{Slices: 768}}}
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 60 {
		for _, next := range slices.DeleteFunc([]int{n + 1, n + 10}, func(next int) bool { return next >= 60 || next == n+1 && next%10 == 0 }) {
			c.Network.Links = append(c.Network.Links, events.Link{A: strconv.Itoa(n), B: strconv.Itoa(next), KM: float64(60 + rng.IntN(100))})
		}
	}
	c.Network.Links = c.Network.Links[:links]
	for range services {
		ends := rng.Perm(60)
		c.Demands = append(c.Demands, events.Request{From: strconv.Itoa(ends[0]), To: strconv.Itoa(ends[1]), Gbps: 100})
	}
	var imported events.TopologyResult
	if err := mesh.Do(ctx, c, &imported); err != nil {
		return nil, err
	}
	seconds, err := timed(func() error { return mesh.Call(ctx, http.MethodGet, "whatif/cuts", nil, nil, &struct{}{}) })
	return []Figure{figure(fmt.Sprintf("whatif cuts, %d links and %d services", imported.Links, imported.Accepted), 1000*seconds, "ms")}, err
}
