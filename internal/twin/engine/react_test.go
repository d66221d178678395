package engine_test

import (
	"context"
	"encoding/json"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// contested returns a rig whose main and trial have had a cut that wakes restoration and then
// reprovision, which want the same slices. On main neither has answered.
func contested(t *testing.T) *rig {
	r := newRig(t, manual)
	booking := twintest.Add("b", 2)
	booking.Start, booking.Duration = epoch.Add(24*time.Hour), events.Duration(time.Hour)
	r.do(events.Main, &events.SetPolicy{Policy: events.Settings{"reprovision": "rs-rf-rr"}}, booking, twintest.Add("s", 2),
		&events.CreateBranch{Name: "trial"}, twintest.Cut())
	r.do("trial", twintest.Cut())
	twintest.Same(t, "the triggers on main", len(r.state(events.Main, "").Pending()), 2)
	return r
}

func (r *rig) wantMainLikeTrial() {
	r.t.Helper()
	main := r.state(events.Main, "")
	twintest.Same(r.t, "main's triggers and hash", []any{len(main.Pending()), main.Hash()}, []any{0, r.state("trial", "").Hash()})
}

func TestMainAnswersTriggersInTheOrderOfABranch(t *testing.T) {
	r := contested(t)
	cut := r.state(events.Main, "").Seq
	twintest.Must(t, r.React(t.Context(), cut-1, r.Engine))
	twintest.Same(t, "the last event before the cut is heard of", r.state(events.Main, "").Seq, cut)
	// Another holder, which has missed the cut's own message.
	r.restart()
	twintest.Must(t, r.React(t.Context(), cut+1, r.Engine))
	r.wantMainLikeTrial()
}

func TestAManualClockWaitsForThePlanners(t *testing.T) {
	r := contested(t)
	r.do(events.Main, advance(24*time.Hour))
	r.do("trial", advance(24*time.Hour))
	r.wantMainLikeTrial()
}

// thwarting turns down all that restoration sends, but for an empty plan.
type thwarting struct{ *engine.Engine }

func (s thwarting) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	var plan events.SubmitPlan
	if err := json.Unmarshal(m.Data, &plan); err != nil {
		return nil, err
	}
	if plan.Planner == "restoration" && (m.Type != plan.CommandType() || len(plan.Steps) > 0) {
		return nil, events.Refusedf(events.ReasonConflict, "it is stale")
	}
	return s.Engine.Send(ctx, branch, m)
}

func TestAPlannerThatIsAlwaysTurnedDownLetsTheNextOneGo(t *testing.T) {
	r := contested(t)
	twintest.Must(t, r.React(t.Context(), r.state(events.Main, "").Seq, thwarting{r.Engine}))
	s := r.state(events.Main, "")
	twintest.Same(t, "the triggers, the service and the booking's route",
		[]any{len(s.Pending()), s.Service("s").Status(), s.DescribeBooking(s.Booking("b")).Lightpath.Route}, []any{0, events.Down, []string{"A", "C", "B"}})
}
