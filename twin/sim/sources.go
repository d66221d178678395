package sim

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/stats"
	"flextwin/internal/twin/topology"
)

// epoch is where virtual time starts, unless a history says otherwise.
var epoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

var epochMicros = epoch.UnixMicro()

func instant(t micros) time.Time { return time.UnixMicro(t).UTC() }

// drawn writes arrivals as rows. Each request's duration is its departure.
type drawn struct {
	arrivals *arrivals
	graph    *topology.Graph
	// protected is the share of requests that ask for protection.
	protected  float64
	protection *rand.Rand
	kinds      []trafficKind
	kindRandom *rand.Rand
	count      int64
	last       arrival
	row        events.Row
}

func (d *drawn) next() (*events.Row, *offer) {
	a := &d.last
	d.arrivals.next(a)
	d.count++
	d.row = events.Row{Time: instant(epochMicros + a.at), Action: events.ActionAdd, Request: events.Request{
		ID: "r" + strconv.FormatInt(d.count, 10), From: d.graph.Name(a.demand.From), To: d.graph.Name(a.demand.To),
		Gbps: a.demand.Gbps, Slices: a.demand.Slices, Seed: a.seed,
		Duration: events.Duration(time.Duration(a.end-a.at) * time.Microsecond),
	}}
	if a.demand.OneWay {
		d.row.Direction = events.OneWay
	}
	d.row.Protect = d.protection.Float64() < d.protected
	if a.high {
		d.row.Priority = events.High
	}
	for _, k := range d.kinds {
		if k.dress(&d.row, d.graph, d.kindRandom) {
			d.row.Protect = false
			break
		}
	}
	return &d.row, &a.offer
}

func (d *drawn) blame(err error) error {
	return fmt.Errorf("request %d: %w", d.count, err)
}

// replayed yields the rows of a history.
type replayed struct {
	traffic *Traffic
	offers  []*offer // by row
	done    int
}

func (r *replayed) next() (*events.Row, *offer) {
	if r.done == len(r.offers) {
		return nil, nil
	}
	r.done++
	return &r.traffic.Rows[r.done-1], r.offers[r.done-1]
}

func (r *replayed) blame(err error) error { return r.traffic.rowError(r.done-1, err) }

// classify makes a class of each size in a history, or of all together where sizes are many.
func classify(rows []events.Row, g *topology.Graph) (*mix, []*offer) {
	const mostClasses = 20
	sizeOf := func(row *events.Row) size {
		if row.Slices > 0 {
			return inSlices(row.Slices, g)
		}
		return inGbps(row.Gbps)
	}
	var sizes []size
	for i := 0; i < len(rows) && len(sizes) <= mostClasses; i++ {
		if sz := sizeOf(&rows[i]); rows[i].Action == events.ActionAdd && !slices.Contains(sizes, sz) {
			sizes = append(sizes, sz)
		}
	}
	m := &mix{classes: []string{"all"}}
	if len(sizes) <= mostClasses {
		slices.SortStableFunc(sizes, func(a, b size) int { return cmp.Compare(a.bandwidth, b.bandwidth) })
		m.classes = nil
		for _, sz := range sizes {
			m.classIndex(sz.name)
		}
	}
	offers := make([]*offer, len(rows))
	for i := range rows {
		if rows[i].Action == events.ActionAdd {
			sz := sizeOf(&rows[i])
			offers[i] = &offer{max(0, slices.Index(m.classes, sz.name)), rows[i].Priority == events.High, sz.bandwidth}
		}
	}
	return m, offers
}

// offeredLoad is a history's rate of requests times the mean holding time of those whose end it
// gives; it may not give that of a refused one. If it gives none, all requests are the load.
func offeredLoad(rows []events.Row) float64 {
	var requests, ended, seconds float64
	open := map[string]time.Time{}
	for _, row := range rows {
		if row.Action == events.ActionAdd {
			requests++
		}
		switch start, isOpen := open[row.ID]; {
		case row.Action == events.ActionAdd && row.Duration != 0:
			ended, seconds = ended+1, seconds+time.Duration(row.Duration).Seconds()
		case row.Action == events.ActionAdd:
			open[row.ID] = row.Time
		case row.Action == events.ActionRemove && isOpen:
			ended, seconds = ended+1, seconds+row.Time.Sub(start).Seconds()
			delete(open, row.ID)
		}
	}
	span := rows[len(rows)-1].Time.Sub(rows[0].Time).Seconds()
	return cmp.Or(stats.Ratio(requests, span)*stats.Ratio(seconds, ended), requests)
}
