package kernel_test

import (
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/twin/whatif"
	"flextwin/internal/words"
)

// segmented returns a square with a diagonal, and a service from A to C that is regenerated at B.
func segmented(t *testing.T) (*kernel.Runner, func(events.Command) []events.Event) {
	r := &kernel.Runner{State: state.New()}
	do := func(c events.Command) []events.Event {
		t.Helper()
		decided, err := r.Do(time.Unix(0, 0).UTC(), "test", c)
		twintest.Must(t, err)
		twintest.Must(t, r.State.Check())
		twintest.Must(t, twintest.CheckRules(r.State.View("main")))
		restored, err := state.Restore(r.State.Snapshot())
		twintest.Must(t, err)
		twintest.Same(t, "the state after a snapshot", restored.View("main"), r.State.View("main"))
		return decided
	}
	do(&events.ImportTopology{Network: events.Network{Grid: events.Grid{Slices: 8}, Links: []events.Link{
		{A: "A", B: "B", KM: 100}, {A: "B", B: "C", KM: 100}, {A: "C", B: "D", KM: 100}, {A: "D", B: "A", KM: 100}, {A: "B", B: "D", KM: 100},
	}}})
	do(segments(events.Lightpath{Route: []string{"A", "B"}, Slices: 2}, events.Lightpath{Route: []string{"B", "C"}, FirstSlice: 4, Slices: 2}))
	return r, do
}

func segments(lightpaths ...events.Lightpath) *events.SubmitPlan {
	return &events.SubmitPlan{Planner: "test", Steps: []events.Step{{
		Op: events.OpAdd, Request: &events.Request{ID: "s", From: "A", To: "C", Slices: 2}, Shape: events.Segments, Lightpaths: lightpaths,
	}}}
}

func TestACutSegmentIsReroutedAndTheOtherStays(t *testing.T) {
	r, do := segmented(t)
	do(&events.FailLink{LinkRef: events.LinkRef{A: "A", B: "B"}})
	svc := r.State.Service("s")
	twintest.Same(t, "its places", words.PlacesText(r.State.Lightpaths(svc)), "A – D – B, slices 0–1 and B – C, slices 4–5")
	twintest.Same(t, "its status", svc.Status(), events.Up)

	do(&events.RepairLink{LinkRef: events.LinkRef{A: "A", B: "B"}})
	svc = r.State.Service("s")
	twintest.Same(t, "its length after the repair", [2]any{svc.Shape, svc.Lightpaths[0].Route.KM()}, [2]any{"", 200})
}

func TestSegmentsMustJoinUp(t *testing.T) {
	_, do := segmented(t)
	do(&events.RemoveService{ID: "s"})
	for want, second := range map[string]events.Lightpath{
		"does not go on from":     {Route: []string{"D", "C"}, Slices: 2},
		`they end at "D"`:         {Route: []string{"B", "D"}, Slices: 2},
		"does not carry 2 slices": {Route: []string{"B", "C"}, Slices: 1},
	} {
		refusal := kernel.Refusal(do(segments(events.Lightpath{Route: []string{"A", "B"}, Slices: 2}, second))[0])
		if refusal == nil || !strings.Contains(refusal.Detail, want) {
			t.Errorf("got %v, want a refusal with %q", refusal, want)
		}
	}
}

func TestAServiceWithAShapeIsResizedWholeOrNotAtAll(t *testing.T) {
	r, do := segmented(t)
	before := r.State.Hash()
	if refusal := kernel.Refusal(kernel.Outcome(do(&events.ResizeService{ID: "s", Slices: 9}))); refusal == nil || r.State.Hash() != before {
		t.Fatalf("a resize beyond the grid gave %v", refusal)
	}
	row, _ := effects.Row(kernel.Outcome(do(&events.ResizeService{ID: "s", Slices: 6})))
	twintest.Same(t, "its row and width", []any{row.Action, row.Slices, r.State.Service("s").Lightpaths[0].Slot.Width}, []any{"resize", 6, 6})
}

func TestAMergeDoesNotDropTheNewSizeOfAServiceThatHasNoLight(t *testing.T) {
	tree := &events.AddService{Request: events.Request{ID: "tv", From: "B", Destinations: []string{"A", "C"}, Slices: 1}}
	_, base := lastResult(t, tree)
	_, changed := lastResult(t, tree, &events.ResizeService{ID: "tv", Slices: 2},
		&events.SubmitPlan{Planner: "mine", Steps: []events.Step{{Op: events.OpRelease, Service: "tv"}}})
	if steps, err := whatif.Merge(base, changed, base, epoch); err == nil || !strings.Contains(err.Error(), "another size") {
		t.Errorf("got %+v and %v, want a refusal", steps, err)
	}
}
