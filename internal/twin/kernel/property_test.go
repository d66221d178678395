package kernel_test

import (
	"encoding/json"
	"flag"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

func TestMain(m *testing.M) {
	// Defaults only: the command line is read after this.
	_, _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "60"), flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// world is a live state, its log, and a replica that knows only the log's bytes.
type world struct {
	t       *rapid.T
	live    kernel.Runner
	replica *state.Tx
	log     []events.Event
	head    events.Hash
	// plan is the latest one, and moves counts its moves of others than the service that it is for.
	plan  *events.PlanStarted
	moves int
	// seen counts event types and refusals over all runs.
	seen map[string]int
}

func (w *world) emit(e events.Event) error {
	twintest.Must(w.t, w.live.State.Check())
	twintest.Must(w.t, twintest.CheckRules(w.live.State.View("")))
	record, err := engine.Seal(e, engine.Origin{}, epoch, w.head)
	twintest.Must(w.t, err)
	decoded, err := record.Event()
	twintest.Must(w.t, err)
	twintest.Same(w.t, "the decoded event", decoded, e)
	w.head, w.log = record.Hash, append(w.log, e)
	w.seen[record.Type]++
	w.checkPlanning(e, w.replica.View(""), w.live.State.View(""))
	if refusal := kernel.Refusal(e); refusal != nil {
		twintest.Same(w.t, "the hash after a refusal", w.live.State.Hash(), w.replica.Hash())
		w.seen[record.Type+" "+string(refusal.Reason)]++
	}
	return w.replica.Apply(decoded)
}

// checkPlanning holds planners to their promises, and counts what they get to do.
func (w *world) checkPlanning(e events.Event, before, after *twin.View) {
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		w.plan, w.moves = data, 0
		if data.Steps > 0 {
			w.seen["plan of "+data.Planner]++
		}
		if data.Proposal != 0 {
			w.seen["approved"]++
		} else if f := data.Fragmentation; data.Planner == "compact" && data.Steps > 0 && f.After >= f.Before {
			w.t.Fatalf("compaction leads from %v to %v", f.Before, f.After)
		}
	case *events.PlanCompleted:
		twintest.Must(w.t, twintest.CheckUnserved(after, w.plan))
	case *events.PlanRejected:
		if data.Proposal == 0 && data.Planner != "outside" {
			w.t.Fatalf("a built-in planner's fresh plan does not fit: %s", data.Detail)
		}
	case *events.PlannerTriggered:
		w.seen["trigger "+data.On]++
	case *events.LinkFailed:
		w.seen["switched"] += len(data.Switched)
	case *events.LightpathMoved:
		twintest.Must(w.t, twintest.CheckMove(before, data))
		w.seen[data.Method]++
		if data.Service != w.plan.For {
			w.moves++
		}
		if w.plan.For != "" && w.moves > w.replica.Policy.MaxMoves {
			w.t.Fatalf("%d moves for %s, under %+v", w.moves, w.plan.For, w.replica.Policy)
		}
		for i, svc := range after.Services {
			w.seen[svc.Status]++
			ownDoing := svc.ID == w.plan.For || w.plan.Planner == "outside" || w.plan.Planner == "margin" || w.plan.Proposal != 0
			if was := before.Services[i].ServedGbps; svc.ServedGbps < was && !ownDoing {
				w.t.Fatalf("%s takes %s from %v to %v Gb/s", w.plan.Planner, svc.ID, was, svc.ServedGbps)
			}
		}
	}
}

// restored returns a state that has been through a snapshot's bytes, and so has no caches.
func restored(t twintest.Failer, s *state.Reader) *state.Tx {
	data, err := json.Marshal(s.Snapshot())
	twintest.Must(t, err)
	var snap state.Snapshot
	twintest.Must(t, json.Unmarshal(data, &snap))
	copied, err := state.Restore(&snap)
	twintest.Must(t, err)
	return copied
}

func (w *world) step(c events.Command) {
	t, s := w.t, w.live.State
	twintest.Must(t, c.Validate())
	at, from, before, kept := kernel.Later(s.Time, epoch), len(w.log), s.View(""), state.Begin(s.Reader)
	others := []*state.Tx{state.Begin(w.replica.Reader), restored(t, s.Reader)}

	_, err := w.live.Do(at, "test", c)
	if err != nil {
		if events.AsProblem(err).Status == events.StatusFailed {
			t.Fatalf("%s: %v", c.CommandType(), err)
		}
		w.seen[string(events.AsProblem(err).Status)]++
		twintest.Same(t, "the state after a command that was turned down", s.View(""), before)
	}
	twintest.Same(t, "a clone taken before the command", kept.View(""), before)
	twintest.Same(t, "the replayed state", w.replica.Snapshot(), s.Snapshot())
	if kernel.IsDue(s.Reader, s.Time) || len(s.Pending()) > 0 {
		t.Fatalf("work is left over: ending %+v, triggers %v", s.NextToEnd(), s.Pending())
	}

	for _, other := range others {
		decided := []events.Event{}
		runner := kernel.Runner{State: other, Emit: func(e events.Event) error {
			decided = append(decided, e)
			return nil
		}}
		_, otherErr := runner.Do(at, "test", c)
		twintest.Same(t, "the error of a rebuilt state", otherErr, err)
		twintest.Same(t, "the decision of a rebuilt state", decided, append([]events.Event{}, w.log[from:]...))
		twintest.Same(t, "the rebuilt state", other.View(""), s.View(""))
	}
}

// checkRandomRuns plays what draw gives it on random networks. A property is worth only what its
// commands reach, so each of the outcomes must come up.
func checkRandomRuns(t *testing.T, draw func(t *rapid.T, v *twin.View) events.Command, outcomes ...string) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := &world{t: t, replica: state.New(), seen: seen}
		w.live = kernel.Runner{State: state.New(), Emit: w.emit}
		w.step(&events.ImportTopology{Network: twintest.Network(t)})
		for range 40 {
			w.step(draw(t, w.live.State.View("")))
		}
	})
	for _, outcome := range outcomes {
		if seen[outcome] == 0 {
			t.Errorf("no command led to %q", outcome)
		}
	}
	t.Log(seen)
}

func TestRandomCommandsKeepTheRulesAndReplay(t *testing.T) {
	t.Parallel()
	checkRandomRuns(t, twintest.Command,
		"invalid", "refused", "service.removed", "link.repaired", "clock.advanced", "policy.set", "plan.rejected",
		"lightpath.moved", "lightpath.released", "lightpath.lit", "switched", "service.refused transponders",
		"service.refused spectrum", "service.refused reach", "service.refused no-route", "service.refused conflict")
}

func TestPlannersKeepTheRulesAndReplay(t *testing.T) {
	t.Parallel()
	checkRandomRuns(t, func(t *rapid.T, v *twin.View) events.Command {
		if v.Seq == 1 {
			return twintest.PlanningPolicy(t)
		}
		return twintest.PlanningCommand(t, v)
	},
		"plan of shift", "plan of reallocate", "plan of resize", "plan of compact", "plan of restoration", "plan of after_repair",
		"trigger refusal", "trigger fragmentation", "trigger load", "trigger schedule", "plan.proposed", "approved",
		"resize.refused spectrum", events.Squeezed, events.PushPull, events.MakeBeforeBreak, events.BreakBeforeMake)
}
