package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/compact"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
)

// Compaction is set off by requests, removals, the policy and the clock, and the other planners
// by cuts and repairs. No plan is a trigger, so planners cannot set one another off.

const compaction = state.Compactor

// mayCompact reports whether a run is neither owed already nor pointless.
func mayCompact(s *state.Reader) bool {
	return !s.Pace.Changed.IsZero() && !s.Owes(compaction)
}

// compactionTrigger returns the trigger that an event which has just been applied gives rise to, or nil.
func compactionTrigger(s *state.Reader, event events.Payload) *events.PlannerTriggered {
	policy := &s.Policy.Compaction
	if !policy.IsTriggered() || !mayCompact(s) || s.Time.Before(s.Pace.Triggered.Add(policy.Cooldown)) {
		return nil
	}
	switch data := event.(type) {
	case *events.ServiceRefused:
		if policy.AfterRefusal == state.On && data.Reason == events.ReasonSpectrum {
			return &events.PlannerTriggered{Planner: compaction, On: events.OnRefusal}
		}
	case *events.ServiceAdded, *events.ServiceRemoved, *events.ServiceResized, *events.PolicySet, *events.ClockAdvanced:
	default:
		return nil
	}
	for _, gauge := range []struct {
		name      string
		threshold float64
		read      func() float64
	}{{events.OnFragmentation, policy.Fragmentation, s.Fragmentation}, {events.OnLoad, policy.Load, s.Load}} {
		if gauge.threshold == 0 {
			continue
		}
		if value := gauge.read(); value > gauge.threshold {
			return &events.PlannerTriggered{Planner: compaction, On: gauge.name, Value: rounded(value)}
		}
	}
	return nil
}

// nextScheduled returns the first whole multiple of the period since the spectrum changed. The
// times at which nothing has changed are passed over, so a quiet year costs no events.
func nextScheduled(s *state.Reader) (time.Time, bool) {
	every := s.Policy.Compaction.Every
	if every == 0 || !mayCompact(s) {
		return time.Time{}, false
	}
	return s.Pace.Changed.Truncate(every).Add(every), true
}

func compactOnSchedule(*state.Reader, time.Time, time.Time) []events.Payload {
	return []events.Payload{&events.PlannerTriggered{Planner: compaction, On: events.OnSchedule}}
}

// planCompaction first packs the transparent virtual networks, which package compact cannot move.
func planCompaction(s *state.Reader) ([]events.Step, []events.Unserved) {
	w, budget := newPlanBuilder(s), s.Policy.Compaction.Moves
	var unpacked []string
	if steps := wholeSteps(s, vnet.Pack(s, budget), ""); len(steps) > 0 {
		unpacked = w.tryEach(steps)
	}
	steps, dropped := withoutHarm(w.trial.Reader, w.trial.Steps(compact.Plan(w.trial.Reader, budget-len(w.steps)), ""))
	steps = append(w.steps, steps...)
	if len(unpacked)+len(dropped) > 0 { // what is left may no longer be worth it
		if d, err := tryPlan(s, s.Time, 0, &events.PlanStarted{}, steps); err != nil || rounded(d.trial.Fragmentation()) >= rounded(s.Fragmentation()) {
			return nil, nil
		}
	}
	return steps, nil
}
