package whatif_test

import (
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/twin/whatif"
)

func TestMain(m *testing.M) {
	_, _, _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.shrinktime", "3s"), flag.Set("rapid.checks", "150"), flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// branch is a state with its log.
type branch struct {
	kernel.Runner
	log []events.Event
}

func fork(s *state.Reader, scope int64) *branch {
	b := &branch{Runner: kernel.Runner{State: state.Begin(s), Scope: scope}}
	b.State.Time = kernel.Later(b.State.Time, epoch)
	b.Emit = func(e events.Event) error {
		b.log = append(b.log, e)
		return b.State.Check()
	}
	return b
}

func newBranch(t twintest.Failer, network events.Network) *branch {
	b := fork(state.New().Reader, 0)
	b.must(t, &events.ImportTopology{Network: network})
	return b
}

func (b *branch) must(t twintest.Failer, commands ...events.Command) {
	t.Helper()
	for _, c := range commands {
		_, err := b.Do(b.State.Time, "test", c)
		twintest.Must(t, err)
	}
}

// wander sends random commands, of which keep picks some.
func (b *branch) wander(t *rapid.T, count int, keep func(events.Command) bool) {
	for range count {
		c := twintest.Command(t, b.State.View(""))
		if !keep(c) {
			continue
		}
		if _, err := b.Do(b.State.Time, "test", c); err != nil && events.AsProblem(err).Status == events.StatusFailed {
			t.Fatal(err)
		}
	}
}

func anything(events.Command) bool { return true }

// notByHand leaves out the plans that people start, which a what-if does not repeat.
func notByHand(c events.Command) bool { return !strings.HasPrefix(c.CommandType(), "plan.") }

// decideAgain replays a log from its first `shared` events on.
func decideAgain(t twintest.Failer, log []events.Event, shared int, changes events.ReplayWhatIf) (*events.WhatIfResult, *branch) {
	t.Helper()
	s, survey := state.New(), whatif.NewSurvey()
	for i, e := range log {
		survey.Add(e)
		if i < shared {
			twintest.Must(t, s.Apply(e))
		}
	}
	other := fork(s.Reader, 1)
	replay, err := whatif.NewReplay(&other.Runner, &changes, survey, "test")
	twintest.Must(t, err)
	for _, e := range log[shared:] {
		twintest.Must(t, replay.Feed(e))
	}
	result, err := replay.Finish()
	twintest.Must(t, err)
	return result, other
}

func TestWithNothingChangedBothWorldsAreTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBranch(t, twintest.Network(t))
		b.wander(t, 15, notByHand)
		shared := rapid.SampledFrom([]int{0, len(b.log)}).Draw(t, "shared")
		b.wander(t, 40, notByHand)
		result, other := decideAgain(t, b.log, shared, events.ReplayWhatIf{})
		if !result.SameState || result.Parting != nil || result.Differing > 0 || other.State.Hash() != b.State.Hash() {
			t.Fatalf("the worlds differ: %+v, parting at %+v", result, result.Parting)
		}
		twintest.Same(t, "the measures", result.WhatIf, result.Actual)
	})
}

func TestAnyChangeKeepsTheRulesAndAnswersEveryRequest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := twintest.Network(t).WithDefaults()
		b := newBranch(t, network)
		b.wander(t, 15, anything)
		shared := rapid.SampledFrom([]int{0, len(b.log)}).Draw(t, "shared")
		network = b.State.Graph.Network
		b.wander(t, 40, anything)
		result, other := decideAgain(t, b.log, shared, events.ReplayWhatIf{
			Set:         events.Settings{"fit": "last", "defrag": rapid.SampledFrom([]events.Setting{"none", "shift"}).Draw(t, "defrag")},
			RemoveLinks: []string{rapid.SampledFrom(network.Links).Draw(t, "link").ID},
			Slices:      rapid.SampledFrom([]int{0, 4, 12, 30}).Draw(t, "slices"),
			Scale:       rapid.SampledFrom([]float64{0, 0.5, 2}).Draw(t, "scale"),
		})
		if got, want := result.WhatIf.Accepted+result.WhatIf.Refused, result.Actual.Accepted+result.Actual.Refused; got != want {
			t.Fatalf("%d requests were answered, not %d", got, want)
		}
		held := 0
		for _, lp := range other.State.View("").Lightpaths {
			held += len(lp.LinkIDs) * lp.Slices
			if lp.Direction != events.OneWay {
				held += len(lp.LinkIDs) * lp.Slices
			}
		}
		if held != result.WhatIf.SlicesHeld || other.State.Policy.Settings()["fit"] != "last" {
			t.Fatalf("%d slices are held and %d reported; policy %s", held, result.WhatIf.SlicesHeld, other.State.Policy.Settings())
		}
	})
}

func merge(t twintest.Failer, base, changed *state.Reader, into *branch) error {
	t.Helper()
	steps, err := whatif.Merge(base, changed, into.State.Reader, into.State.Time)
	if err != nil {
		return err
	}
	decided, err := into.Do(into.State.Time, "test", kernel.ApprovedPlan{SubmitPlan: &events.SubmitPlan{Planner: "test", Steps: steps}})
	twintest.Must(t, err)
	if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil {
		return refusal
	}
	return nil
}

func TestAPromotionBringsAnIdleParentToTheBranchAndCanBeUndone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// With the clock at rest and the parent's links all up, nothing stands in the way.
		timeless := func(c events.Command) bool {
			set, isPolicy := c.(*events.SetPolicy)
			_, advances := c.(*events.AdvanceClock)
			return !advances && (!isPolicy || set.Policy["compact_load"]+set.Policy["compact_fragmentation"] == "")
		}
		repairAll := func(b *branch) {
			for _, l := range b.State.View("").Links {
				if !l.Up {
					b.must(t, &events.RepairLink{LinkRef: events.LinkRef{Link: l.ID}})
				}
			}
		}
		parent := newBranch(t, twintest.Network(t))
		parent.wander(t, 20, timeless)
		repairAll(parent)
		base, child := state.Begin(parent.State.Reader), fork(parent.State.Reader, 1)
		child.wander(t, 30, timeless)
		repairAll(child)
		for _, s := range []*state.Reader{base.Reader, child.State.Reader} {
			if s.ServicesWhere(func(svc *state.Service) bool { return len(svc.Lightpaths) == 0 }) != nil {
				t.Skip("a service that has no lightpath cannot be added by a plan")
			}
		}

		twintest.Must(t, merge(t, base.Reader, child.State.Reader, parent))
		twintest.Same(t, "the difference after the promotion", whatif.Diff(parent.State.Reader, child.State.Reader).Lines(), []string(nil))
		twintest.Must(t, merge(t, parent.State.Freeze(), base.Reader, parent))
		twintest.Same(t, "the difference after the undoing", whatif.Diff(parent.State.Reader, base.Reader).Lines(), []string(nil))
	})
}

func TestEachCutCostsWhatItWouldOnABranch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBranch(t, twintest.Network(t))
		b.wander(t, 30, anything)
		b.must(t, &events.SetPolicy{Policy: events.Settings{"restoration_mode": "auto"}})
		before := b.State.Hash()
		cuts, err := whatif.Cuts(t.Context(), b.State.Reader, whatif.EachLink, 3)
		twintest.Must(t, err)
		for i, cut := range cuts {
			trial := fork(b.State.Reader, 1)
			trial.must(t, &events.FailLink{LinkRef: events.LinkRef{Link: cut.Links[0]}})
			lost, down := 0.0, 0
			for _, was := range b.State.Services() {
				is := trial.State.Service(was.ID)
				lost += max(0, was.ServedGbps()-is.ServedGbps())
				if was.IsUp() && !is.IsUp() {
					down++
				}
			}
			if cut.LostGbps != lost || cut.LostServices != down || i > 0 && cuts[i-1].LostGbps < cut.LostGbps {
				t.Fatalf("cut %d is %+v, and really costs %v Gb/s and %d services", i, cut, lost, down)
			}
		}
		if b.State.Hash() != before {
			t.Fatal("the cuts changed the state")
		}
	})
}
