package domains_test

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// silence is a broker whose domains do not answer.
type silence struct{}

func (silence) Place(*state.Reader, *state.Demand, *rmsa.Constraints) *domains.Outcome {
	return &domains.Outcome{Reason: events.ReasonDomain}
}

func TestOnlyTheDomainsGiveAWiderSlot(t *testing.T) {
	s, do := start(t, twintest.Operators())
	do(&events.AddService{Request: events.Request{ID: "across", From: "alder", To: "cedar", Slices: 2}})

	outcome := outcomeWith(t, s, silence{}, &events.ResizeService{ID: "across", Slices: 3})
	if refused, ok := outcome.(*events.ResizeRefused); !ok || refused.Reason != events.ReasonDomain {
		t.Errorf("got %+v, though no domain answers", outcome)
	}
	decided, err := kernel.Decide(s, s.Time, &events.ResizeService{ID: "across", Slices: 1})
	twintest.Must(t, err) // narrowing has no question
	twintest.Same(t, "the refusal of narrowing", kernel.Refusal(kernel.Outcome(decided)), nil)
}

func TestAResizeBetweenDomainsMovesNoNeighbour(t *testing.T) {
	for _, routing := range []events.Setting{"broker", "shortest-path"} {
		t.Run(string(routing), func(t *testing.T) {
			s, do := start(t, twintest.Operators())
			do(&events.SetPolicy{Policy: events.Settings{"defrag": "shift", "domain_routing": routing}})
			do(&events.AddService{Request: events.Request{ID: "across", From: "alder", To: "cedar", Slices: 1}})
			do(&events.AddService{Request: events.Request{ID: "inner", From: "S1", To: "cedar", Slices: 2}})

			do(&events.ResizeService{ID: "across", Slices: 3})
			twintest.Same(t, "its slices", s.Service("across").Lightpaths[0].Slot.Width, 3)
			twintest.Same(t, "the neighbour's first slice", s.Service("inner").Lightpaths[0].Slot.First, 1)
			twintest.Must(t, s.Check())
		})
	}
}

func TestADomainResizesNoProtectedServiceBeyondIt(t *testing.T) {
	s, do := start(t, twintest.Operators())
	do(&events.AddService{Request: events.Request{ID: "across", From: "alder", To: "cedar", Slices: 1, Protect: true}})
	view, err := domains.ViewOf(s, "north")
	twintest.Must(t, err)
	if err := view.Permit(&events.ResizeService{ID: "across", Slices: 2}); err == nil || events.AsProblem(err).Reason != events.ReasonForbidden {
		t.Errorf("got %v", err)
	}
}
