// Package kernel makes the twin's decisions. Decide turns a state and a command into events,
// state.Apply folds them in, and a Runner does both and lets the planners react. The server, what-ifs
// and the simulator all run on it. It does no I/O, and reads no clock and no global randomness.
// What only a domain's controller can say, it asks by returning a Question.
//
// Four lists say what there is: the commands in decide, the kinds of request in kindOf, the planners,
// and the timers and reactions that a Runner fires. Each subject that they name has a file of its own.
package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// Decide returns the events that a valid command gives rise to at a time, and changes nothing.
// A refusal that belongs in the log is an event, which Refusal reads; any other is an error.
//
// If it needs an answer of the broker that is not among those given, the error is a *Question.
func Decide(s *state.Reader, at time.Time, command events.Command, answers ...Answer) ([]events.Event, error) {
	src := &answerSource{given: answers}
	decided, err := decide(s, at, command, src)
	return unlessOpen(src, decided, err)
}

func decide(s *state.Reader, at time.Time, command events.Command, src *answerSource) ([]events.Event, error) {
	one := func(outcome events.Payload, err error) ([]events.Event, error) {
		if err != nil {
			return nil, err
		}
		return single(s, at, outcome), nil
	}
	switch c := command.(type) {
	case *events.AddService:
		return decideAdd(s, at, c.Request, src)
	case *events.AddVirtualBatch:
		return decideBatch(s, at, c)
	case *events.RemoveService:
		return one(decideRemove(s, c.ID))
	case *events.ResizeService:
		return decideResize(s.At(at), at, c, src)
	case *events.ChangeBooking:
		return decideChange(s, at, c)
	case *events.JoinService:
		return decideMembership(s.At(at), at, events.Membership{Action: events.ActionJoin, Members: c.Members}, join)
	case *events.LeaveService:
		return decideMembership(s.At(at), at, events.Membership{Action: events.ActionLeave, Members: c.Members}, leave)

	case *events.FailLink:
		return one(decideLink(s, c, false))
	case *events.RepairLink:
		return one(decideLink(s, (*events.FailLink)(c), true))
	case *events.DegradeLink:
		return one(decideQuality(s, c))
	case *events.MendLink:
		return one(decideQuality(s, (*events.DegradeLink)(c)))
	case *events.ReportHardware:
		return decideReport(s, at, c)

	case *events.ImportTopology:
		return one(decideTopology(s, c.Network))
	case *events.SetEquipment:
		return one(decideEquipment(s, c))
	case *events.SetMapping:
		return one(decideMapping(s, c, false))
	case RepeatMapping:
		return one(decideMapping(s, c.SetMapping, true))
	case *events.SetPolicy:
		return one(decidePolicy(s, c.Policy))
	case *events.AdvanceClock:
		// The event is dated at the far end of the step, where a Runner has brought the clock.
		return one(&events.ClockAdvanced{Duration: c.Duration}, events.CheckTime(at))

	case *events.ConfigureIP:
		return decideIP(s, at, c, src)
	case *events.SampleTraffic:
		return decideSample(s, at, c, src)

	case *events.SubmitPlan, *events.RunPlanner, *events.ApprovePlan:
		_, decided, err := decideAnyPlan(s, at, c, src)
		return decided, err
	case ApprovedPlan:
		return decideApproved(s, at, c.SubmitPlan)
	case *events.RejectPlan:
		return one(decideRejection(s, c))
	}
	return nil, events.Invalidf("%s is no command for the kernel", command.CommandType())
}

func single(s *state.Reader, at time.Time, outcome events.Payload) []events.Event {
	return []events.Event{{Seq: s.Seq + 1, Time: at, Data: outcome}}
}

func decidePolicy(s *state.Reader, changes events.Settings) (events.Payload, error) {
	_, err := s.Policy.With(changes)
	return &events.PolicySet{Policy: changes}, err
}
