package kernel_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// written is a snapshot as text, which shares no memory with its state.
func written(t *testing.T, s *state.Reader) string {
	text, err := json.Marshal(s.Snapshot())
	twintest.Must(t, err)
	return string(text)
}

// TestARollbackGivesTheSameSnapshot mixes commands of every kind with events that are applied a second time,
// most of which break a rule half way through.
func TestARollbackGivesTheSameSnapshot(t *testing.T) {
	t.Parallel()
	failed := 0
	for seed := range uint64(30) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			mixer := twintest.NewMixer(seed)
			var log []events.Event
			r := &kernel.Runner{State: state.New(), Emit: func(e events.Event) error {
				log = append(log, e)
				return nil
			}}
			r.State.SetTime(epoch)
			wander := func(commands int) {
				for range commands {
					if err := carryOut(r, mixer.Command(r.State.View(""))); err != nil && events.AsProblem(err).Status == events.StatusFailed {
						t.Fatal(err)
					}
				}
			}
			twintest.Must(t, carryOut(r, &events.ImportTopology{Network: mixer.Network()}))
			_ = carryOut(r, mixer.Policy(2)) // the defaults will do too

			frozen := map[*state.Reader]string{}
			for round := range 12 {
				wander(5)
				before, savepoint := written(t, r.State.Reader), r.State.Savepoint()
				frozen[r.State.Freeze()] = before
				for range 2 { // a savepoint can be used again
					wander(round % 4)
					for i := len(log) - 1; i >= max(0, len(log)-8); i-- {
						again := log[i]
						again.Seq, again.Time = r.State.Seq+1, r.State.Time
						if r.State.Apply(again) != nil {
							failed++
							break
						}
					}
					r.State.Rollback(savepoint)
					twintest.Same(t, "the snapshot after a rollback", written(t, r.State.Reader), before)
					twintest.Must(t, r.State.Check())
				}
			}
			for s, then := range frozen {
				twintest.Same(t, "a frozen state after later changes", written(t, s), then)
				twintest.Must(t, s.Check())
			}
		})
	}
	if failed < 300 {
		t.Errorf("only %d events failed, which is too few to have tried every kind", failed)
	}
}
