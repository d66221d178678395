package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// decideReport puts a driver's report on record.
func decideReport(s *state.Reader, at time.Time, report *events.ReportHardware) ([]events.Event, error) {
	if report.Rollback != nil {
		return decideRollback(s, at, *report.Rollback)
	}
	var decided []events.Event
	var err error
	mentions := func(seq int64) {
		if seq < 0 || seq > s.Seq {
			err = events.Invalidf("the report speaks of event %d, and the last is %d", seq, s.Seq)
		}
	}
	record := func(cause int64, data events.Payload) {
		mentions(cause)
		decided = append(decided, events.Event{Seq: s.Seq + int64(len(decided)) + 1, Time: at, Cause: cause, Data: data})
	}
	for _, f := range report.Faults {
		record(f.Cause, &f.Data)
	}
	released := map[string]bool{}
	for _, u := range report.Unlit {
		if lp := &u.Data.Lightpath; s.Holds(u.Data.Service, lp) && !released[lp.ID] {
			released[lp.ID] = true
			record(u.Cause, &u.Data)
		}
	}
	for _, p := range report.Plans {
		record(p.Cause, &p.Data)
	}
	if report.Drift != nil {
		record(0, report.Drift)
	}
	if report.Confirmed != nil {
		mentions(report.Confirmed.Through)
		record(0, report.Confirmed)
	}
	if len(decided) == 0 {
		return nil, events.Refusedf(events.ReasonConflict, "none of the report's lightpaths lies there any longer")
	}
	return decided, err
}

// decideRollback leaves no trace of a way back that does not fit: the failed plan's end tells of it.
func decideRollback(s *state.Reader, at time.Time, plan events.SubmitPlan) ([]events.Event, error) {
	decided, err := decideApproved(s, at, &plan)
	if err == nil && Refusal(decided[0]) != nil {
		return nil, events.Refusedf(events.ReasonConflict, "%s", Refusal(decided[0]).Detail)
	}
	return decided, err
}
