package sim

import (
	"cmp"
	"context"

	"flextwin/events"
)

// maxRecorded bounds a recording, which is held in memory and imported as one command.
const maxRecorded = 500_000

// Recording is one run as a history, with what the simulator made of it.
type Recording struct {
	History events.ImportHistory
	Erlangs float64
	Label   string
	// Tally counts the warm-up too, as a server that imports History will.
	Tally events.Tally
}

// Record returns the first run of a scenario's first point, as a history for a new branch.
func Record(ctx context.Context, sc *Scenario, branch string) (*Recording, error) {
	x, err := prepare(sc)
	if err = cmp.Or(err, events.CheckBranchName(branch)); err != nil {
		return nil, err
	}
	if len(sc.Routes) > 0 {
		return nil, errFixedRoutes
	}
	tooLong := events.Invalidf("a recording holds at most %d rows; lower traffic.requests", maxRecorded)
	c := cell{0, x.loads[0]}
	if warmup, requests := sc.Traffic.span(c.erlangs); warmup+requests > maxRecorded {
		return nil, tooLong
	}
	r := &Recording{Erlangs: c.erlangs, Label: x.label(0)}
	r.History = events.ImportHistory{Into: branch, Network: &x.Network, Policy: x.starts[0].Policy.Settings(), Mapping: x.starts[0].Mapping()}
	n := x.named(ctx, c, 0)
	n.played = func(row *events.Row, outcome events.Payload) error {
		switch outcome.(type) {
		case *events.ServiceAdded, *events.ServiceBooked:
			r.Tally.Accepted++
		case *events.ServiceRefused:
			r.Tally.Refused++
		}
		if len(r.History.Rows) == maxRecorded {
			return tooLong
		}
		kept := *row
		kept.Actor = cmp.Or(row.Actor, actor)
		r.History.Rows = append(r.History.Rows, kept)
		return nil
	}
	if _, err := x.measure(ctx, n, c.erlangs, func(int64) {}); err != nil {
		return nil, err
	}
	return r, nil
}
