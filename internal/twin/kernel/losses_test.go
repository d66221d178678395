package kernel_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestAPreviewTellsEachKindOfLoss(t *testing.T) {
	place := func(first, slices int, route ...string) []events.Lightpath {
		return []events.Lightpath{{Route: route, FirstSlice: first, Slices: slices}}
	}
	inSlices := events.Request{ID: "x", From: "A", To: "B", Slices: 2}
	inGbps := events.Request{ID: "x", From: "A", To: "B", Gbps: 400}
	protected := events.Request{ID: "x", From: "A", To: "B", Slices: 2, Protect: true}
	tree := events.Request{ID: "x", From: "A", Destinations: []string{"B", "C"}, Slices: 2}
	booked := events.Request{ID: "x", From: "A", To: "B", Slices: 2, Start: epoch.Add(time.Hour), Duration: events.Duration(time.Hour)}
	later := booked
	later.Start = booked.Start.Add(time.Minute)
	remove, release := events.Step{Op: events.OpRemove, Service: "x"}, events.Step{Op: events.OpRelease, Service: "x"}
	move := func(method string, to []events.Lightpath) events.Step {
		to[0].ID = "x/1"
		return events.Step{Op: events.OpMove, Service: "x", Method: method, Lightpaths: to}
	}
	light := events.Step{Op: events.OpLight, Service: "x", Lightpaths: place(4, 2, "A", "B")}
	squeezed := func(s *state.Reader) events.Step {
		lp := s.Lightpaths(s.Service("x"))[0]
		lp.Slices, lp.Gbps = lp.Slices/2, 200
		return move("", []events.Lightpath{lp})
	}
	held := func(request events.Request) *state.Reader {
		r := kernel.Runner{State: state.New()}
		for _, c := range []events.Command{&events.ImportTopology{Network: twintest.Triangle()}, &events.AddService{Request: request}} {
			_, err := r.Do(epoch, "test", c)
			twintest.Must(t, err)
		}
		return r.State.Reader
	}

	for name, c := range map[string]struct {
		request        events.Request
		steps          []events.Step
		impact, detail string
		lostGbps       float64
	}{
		"removed":           {inGbps, []events.Step{remove}, "removed", "is removed and goes dark, losing 400 Gb/s", 400},
		"released":          {inGbps, []events.Step{release}, "down", "goes dark and stays down, losing 400 Gb/s", 400},
		"squeezed":          {inGbps, []events.Step{squeezed(held(inGbps))}, "squeezed", "is squeezed from 400 Gb/s to 200 Gb/s, losing 200 Gb/s", 200},
		"resized down":      {inGbps, []events.Step{{Op: events.OpResize, Service: "x", Gbps: 300}}, "reduced", "is reduced from 400 Gb/s to 300 Gb/s, losing 100 Gb/s", 100},
		"resized up":        {inSlices, []events.Step{{Op: events.OpResize, Service: "x", Slices: 3, Lightpaths: place(0, 3, "A", "B")}}, "", "", 0},
		"moved hitless":     {inSlices, []events.Step{move("", place(4, 2, "A", "B"))}, "", "", 0},
		"moved by a break":  {inSlices, []events.Step{move(events.BreakBeforeMake, place(4, 2, "A", "B"))}, "brief", "goes dark briefly, with all its 2 slices", 0},
		"released and lit":  {inSlices, []events.Step{release, light}, "brief", "goes dark briefly, with all its 2 slices", 0},
		"moved, protected":  {protected, []events.Step{move(events.BreakBeforeMake, place(4, 2, "A", "B"))}, "", "", 0},
		"lit without spare": {protected, []events.Step{release, light}, "brief", "goes dark briefly, with all its 2 slices; loses its protection", 0},
		"other ends": {inSlices, []events.Step{remove, {Op: events.OpAdd, Request: &events.Request{ID: "x", From: "A", To: "C", Slices: 2}, Lightpaths: place(0, 2, "A", "C")}},
			"removed", "gives way to one with other ends and goes dark, losing 2 slices", 0},
		"a drop lost": {tree, []events.Step{{Op: events.OpRearrange, Service: "x", Shape: events.Trees, Lightpaths: []events.Lightpath{{Links: [][2]string{{"A", "B"}}, Drops: []string{"B"}, Slices: 2}}}},
			"squeezed", "goes dark at C; goes dark briefly, with all its 2 slices", 0},
		"cancelled": {booked, []events.Step{remove}, "cancelled", "loses its booking of 2 slices from " + booked.Start.Format(time.RFC3339), 0},
		"booked later": {booked, []events.Step{remove, {Op: events.OpAdd, Request: &later, Booking: &events.Booking{Lightpath: place(0, 2, "A", "B")[0], Start: later.Start, End: later.Start.Add(time.Hour)}}},
			"rescheduled", "is booked from 2026-03-01T01:01:00Z to 2026-03-01T02:01:00Z, in place of 2026-03-01T01:00:00Z to 2026-03-01T02:00:00Z", 0},
	} {
		t.Run(name, func(t *testing.T) {
			losses, err := kernel.PlanLosses(held(c.request), epoch, c.steps)
			twintest.Must(t, err)
			if c.impact == "" {
				twintest.Same(t, "the losses", losses, []events.Loss{})
				return
			}
			twintest.Same(t, "how many losses", len(losses), 1)
			twintest.Same(t, "the loss", []any{losses[0].Service, losses[0].Impact, losses[0].Detail, losses[0].LostGbps}, []any{"x", c.impact, c.detail, c.lostGbps})
		})
	}
}
