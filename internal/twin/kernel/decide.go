// Package kernel is the kernel: Decide turns a state and a command into events, state.Apply
// folds them in, and a Runner does both and lets the planners react. The server, what-ifs and
// the simulator all run on it. It does no I/O, and reads no clock and no global randomness.
package kernel

import (
	"cmp"
	"time"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/state"
)

// Decide returns the events that a valid command gives rise to at a time, and changes nothing.
// A refusal that belongs in the log is an event, which Refusal reads; any other is an error.
func Decide(s *state.State, at time.Time, command events.Command) ([]events.Event, error) {
	var outcome events.Payload
	var err error
	switch c := command.(type) {
	case *events.AddService:
		return decideAdd(s, at, c.Request)
	case *events.RemoveService:
		outcome, err = decideRemove(s, c.ID)
	case *events.FailLink:
		outcome, err = decideLink(s, c, false)
	case *events.RepairLink:
		outcome, err = decideLink(s, (*events.FailLink)(c), true)
	case *events.DegradeLink:
		outcome, err = decideQuality(s, c)
	case *events.MendLink:
		outcome, err = decideQuality(s, (*events.DegradeLink)(c))
	case *events.SetEquipment:
		outcome, err = decideEquipment(s, c)
	case *events.ImportTopology:
		outcome, err = decideTopology(s, c.Network)
	case *events.SetPolicy:
		outcome, err = decidePolicy(s, c.Policy)
	case *events.AdvanceClock:
		// The event is dated at the far end of the step, where a Runner has brought the clock.
		outcome, err = &events.ClockAdvanced{Duration: c.Duration}, events.CheckTime(at)
	case *events.ReportHardware:
		return decideReport(s, at, c)
	case *events.ResizeService:
		return decideResize(s, at, c)
	case *events.SubmitPlan:
		return decideSubmission(s, at, c)
	case ApprovedPlan:
		return decideApproved(s, at, c.SubmitPlan)
	case RepeatMapping:
		outcome, err = decideMapping(s, c.SetMapping, true)
	case *events.RunPlanner:
		return decideRun(s, at, c)
	case *events.ApprovePlan:
		return decideApproval(s, at, c.Plan)
	case *events.RejectPlan:
		outcome, err = decideRejection(s, c)
	default:
		if decide := deciders[command.CommandType()]; decide != nil {
			return decide(s, at, command)
		}
		err = events.Invalidf("%s is no command for the kernel", command.CommandType())
	}
	if err != nil {
		return nil, err
	}
	return single(s, at, outcome), nil
}

func single(s *state.State, at time.Time, outcome events.Payload) []events.Event {
	return []events.Event{{Seq: s.Seq + 1, Time: at, Data: outcome}}
}

// Refusal returns the problem that an event records, or nil if it records none.
func Refusal(e events.Event) *events.Problem {
	var p *events.Problem
	switch data := e.Data.(type) {
	case *events.ServiceRefused:
		p = events.Refusedf(data.Reason, "%s", cmp.Or(data.Detail, phrase.Obstacle(data.Reason, data.Tried)))
	case *events.ResizeRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	case *events.PlanRejected:
		if data.Declined {
			return nil
		}
		p = events.Refusedf(events.ReasonConflict, "%s", data.Detail)
	case *events.ChangeRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	case *events.DestinationsRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	}
	if p != nil {
		p.Seq = e.Seq
	}
	return p
}

func decidePolicy(s *state.State, changes events.Settings) (events.Payload, error) {
	_, err := s.Policy.With(changes)
	return &events.PolicySet{Policy: changes}, err
}
