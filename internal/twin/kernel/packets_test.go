package kernel_test

import (
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// A flow that ODEON sends over a new link stays on its old route until that is ready, and comes back to it
// afterwards. So the old route must keep its capacity.
func TestARouteKeepsItsCapacityWhileItsFlowIsAway(t *testing.T) {
	r := &kernel.Runner{State: state.New()}
	sample := func(gbps float64) events.Command {
		return &events.SampleTraffic{Rates: []events.Rate{{From: "A", To: "C", Gbps: gbps}}}
	}
	const days = 3 * 24 * 60
	for _, step := range []struct {
		minute  int
		command events.Command
		via     []string
	}{
		{0, &events.ImportTopology{Network: events.Network{Links: twintest.Triangle().Links}}, nil},
		{0, &events.SetPolicy{Policy: events.Settings{"ip_scheme": "odeon", "ip_max_gbps": "100"}}, nil},
		{0, &events.ConfigureIP{AddLinks: []events.IPLink{{A: "A", B: "B"}, {A: "B", B: "C"}}}, nil},
		{0, sample(120), nil},
		{days, sample(120), []string{"A", "B", "C"}},
		{days + 1, sample(170), []string{"A", "B", "C"}},
		{days + 2, sample(220), []string{"A", "C"}},
		{days + 60, sample(220), []string{"A", "C"}},
		{days + 61, sample(120), []string{"A", "B", "C"}},
	} {
		_, err := r.Do(minute(step.minute), "test", step.command)
		twintest.Must(t, err)
		twintest.Must(t, r.State.Check())
		if load := r.State.IP().Now(r.State.ServedGbps, minute(step.minute)); step.via != nil {
			twintest.Same(t, "its route and its loss", []any{load.Via(0), load.TotalLost()}, []any{step.via, 0})
		}
	}
	twintest.Same(t, "the virtual links and services at the end", []int{len(r.State.IP().Links), r.State.ServiceCount()}, []int{2, 4})
	restored, err := state.Restore(r.State.Snapshot())
	twintest.Must(t, err)
	twintest.Same(t, "the layer after a snapshot", restored.IP(), r.State.IP())
}

func TestThePlanThatASampleSetsOffIsThePlanners(t *testing.T) {
	r := &kernel.Runner{State: state.New()}
	actors := func(c events.Command) (all []string) {
		decided, err := r.Do(epoch, "ada", c)
		twintest.Must(t, err)
		for _, e := range decided {
			all = append(all, e.Actor)
		}
		return slices.Compact(all)
	}
	actors(&events.ImportTopology{Network: twintest.Triangle()})
	twintest.Same(t, "the actors of a new link", actors(&events.ConfigureIP{AddLinks: []events.IPLink{{A: "A", B: "B"}}}), []string{"ada"})
	twintest.Same(t, "the actors of a surge", actors(&events.SampleTraffic{Rates: []events.Rate{{From: "A", To: "B", Gbps: 150}}}),
		[]string{"ada", "planner:ip_threshold"})
}
