package kernel

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// NewPreview makes the token of a change from what it does and what that costs. Neither may hold a
// sequence number or the present time, or any event on a busy branch would spoil the token.
func NewPreview(change any, losses []events.Loss) events.Preview {
	if losses == nil {
		losses = []events.Loss{}
	}
	h := sha256.New()
	_ = json.NewEncoder(h).Encode([]any{change, losses}) // they are text, finite numbers and checked times
	return events.Preview{Token: hex.EncodeToString(h.Sum(nil)[:10]), Losses: losses}
}

// CheckExpected refuses a change that is not the one whose token was given, if any was. The refusal tells
// of the change as it is now, and leaves its token out: that is for one who has looked at all of it.
func CheckExpected[Part interface{ String() string }](token string, now events.Preview, parts []Part) error {
	if token == "" || token == now.Token {
		return nil
	}
	var changes, losses []string
	for _, part := range parts {
		changes = append(changes, part.String())
	}
	for _, loss := range now.Losses {
		losses = append(losses, loss.Service+" "+loss.Detail)
	}
	detail := "this is not what was previewed, so nothing was changed; preview it again"
	if changes != nil {
		detail += ". It would now: " + words.Abridge(changes, "; ")
	}
	if losses != nil {
		detail += ". Losses: " + words.Abridge(losses, "; ")
	}
	return events.Refusedf(events.ReasonConflict, "%s", detail)
}

// PlanLosses says what some steps would take from the services, or refuses them if they do not fit.
// What planners may do about it afterwards is a plan of their own, and is not counted.
func PlanLosses(s *state.Reader, at time.Time, steps []events.Step) ([]events.Loss, error) {
	d, err := tryPlan(s, at, 0, &events.PlanStarted{}, steps)
	if err != nil {
		return nil, events.Refusedf(events.ReasonConflict, "%v", err)
	}
	trial := state.Begin(s)
	meter := newLossMeter(trial.Reader)
	for _, e := range d.events {
		if err := trial.Replay(e); err != nil {
			return nil, fault(err)
		}
		meter.see(e)
	}
	return meter.losses(), nil
}

// PreviewPlan is PlanLosses with the token of the steps.
func PreviewPlan(s *state.Reader, at time.Time, steps []events.Step) (events.Preview, error) {
	losses, err := PlanLosses(s, at, steps)
	bare := append([]events.Step{}, steps...)
	for i := range bare {
		bare[i].Notes = nil // how a place was found may differ where the place does not
	}
	return NewPreview(bare, losses), err
}

// checkPlanExpected checks a plan against the token of its preview, if it has one.
func checkPlanExpected(s *state.Reader, at time.Time, steps []events.Step, token string) error {
	if token == "" {
		return nil
	}
	now, err := PreviewPlan(s, at, steps)
	if err != nil {
		return err
	}
	return CheckExpected(token, now, steps)
}

// DryRunPlan says what a SubmitPlan, a RunPlanner or an ApprovePlan would do, and records none of it.
func (r *Runner) DryRunPlan(at time.Time, _ string, c events.Command) (*events.PlanResult, error) {
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	s := r.State
	plan, decided, err := decideAnyPlan(s.Reader, at, c, r.source())
	if err != nil {
		return nil, err
	}
	if refusal := Refusal(decided[0]); refusal != nil {
		return nil, events.Refusedf(refusal.Reason, "%s", refusal.Detail) // with no event to its name
	}
	result, _ := Result(decided, s.Reader).(*events.PlanResult)
	result.Plan, result.DryRun, result.Planned = 0, true, plan.Steps
	result.Preview, err = PreviewPlan(s.Reader, at, plan.Steps)
	return result, err
}

// decideAnyPlan is Decide for the commands that come to a plan, and returns that plan too.
func decideAnyPlan(s *state.Reader, at time.Time, command events.Command, src *answerSource) (plan *events.SubmitPlan, decided []events.Event, err error) {
	switch c := command.(type) {
	case *events.SubmitPlan:
		decided, err = decideSubmission(s, at, c)
		return c, decided, err
	case *events.RunPlanner:
		return decideRun(s.At(at), at, c, src)
	case *events.ApprovePlan:
		return decideApproval(s, at, c)
	}
	return nil, nil, events.Invalidf("%s makes no plan", command.CommandType())
}
