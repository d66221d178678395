package twin_test

import (
	"encoding/json"
	"flag"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/state"
	"flextwin/twin/twintest"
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
	live    twin.Runner
	replica *state.State
	log     []events.Event
	head    events.Hash
	// seen counts event types and refusals over all runs.
	seen map[string]int
}

func (w *world) emit(e events.Event) error {
	twintest.Must(w.t, w.live.State.Check())
	twintest.Must(w.t, twintest.CheckRules(w.live.State.View("")))
	record, err := events.Seal(e, events.Origin{}, epoch, w.head)
	twintest.Must(w.t, err)
	decoded, err := record.Event()
	twintest.Must(w.t, err)
	twintest.Same(w.t, "the decoded event", decoded, e)
	w.head, w.log = record.Hash, append(w.log, e)
	w.seen[record.Type]++
	if refusal := twin.Refusal(e); refusal != nil {
		w.seen[record.Type+" "+string(refusal.Reason)]++
	}
	return w.replica.Apply(decoded)
}

// restored returns a state that has been through a snapshot's bytes, and so has no caches.
func restored(t *rapid.T, s *state.State) *state.State {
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
	at, from, before, kept := twin.Later(s.Time, epoch), len(w.log), s.View(""), s.Clone()
	others := []*state.State{w.replica.Clone(), restored(t, s)}

	_, err := w.live.Do(at, "test", c)
	if err != nil {
		if events.AsProblem(err).Status == events.StatusFailed {
			t.Fatalf("%s: %v", c.CommandType(), err)
		}
		w.seen[string(events.AsProblem(err).Status)]++
		twintest.Same(t, "the state after a command that was turned down", s.View(""), before)
	} else if twin.Refusal(w.log[from]) != nil {
		twintest.Same(t, "the hash after a refusal", s.Hash(), before.Hash)
	}
	twintest.Same(t, "a clone taken before the command", kept.View(""), before)
	twintest.Same(t, "the replayed state", w.replica.Snapshot(), s.Snapshot())
	if next := s.NextToEnd(); next != nil && !next.End.After(s.Time) || len(s.Pending()) > 0 {
		t.Fatalf("work is left over: ending %+v, triggers %v", next, s.Pending())
	}

	for _, other := range others {
		decided := []events.Event{}
		runner := twin.Runner{State: other, Emit: func(e events.Event) error {
			decided = append(decided, e)
			return nil
		}}
		_, otherErr := runner.Do(at, "test", c)
		twintest.Same(t, "the error of a rebuilt state", otherErr, err)
		twintest.Same(t, "the decision of a rebuilt state", decided, append([]events.Event{}, w.log[from:]...))
		twintest.Same(t, "the rebuilt state", other.View(""), s.View(""))
	}
}

func TestRandomCommandsKeepTheRulesAndReplay(t *testing.T) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := &world{t: t, replica: state.New(), seen: seen}
		w.live = twin.Runner{State: state.New(), Emit: w.emit}
		w.step(&events.ImportTopology{Network: twintest.Network(t)})
		for range 40 {
			w.step(twintest.Command(t, w.live.State.View("")))
		}
	})
	// The property is worth only what its commands reach.
	for _, outcome := range []string{
		"invalid", "refused", "service.removed", "link.repaired", "clock.advanced", "policy.set", "plan.rejected",
		"lightpath.moved", "lightpath.released", "lightpath.lit",
		"service.refused spectrum", "service.refused reach", "service.refused no-route", "service.refused conflict",
	} {
		if seen[outcome] == 0 {
			t.Errorf("no command led to %q", outcome)
		}
	}
	t.Log(seen)
}
