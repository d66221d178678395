// Package restore finds new routes for the services that are down.
package restore

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/twin/planners/rmsa"
	"flextwin/twin/state"
)

// Name is the planner's name in the log.
const Name = "restoration"

// Wakes reports whether an event leaves work for the planner.
func Wakes(before *state.State, event events.Payload) bool {
	if before.Policy.Restoration == state.Off {
		return false
	}
	switch e := event.(type) {
	case *events.LinkFailed:
		return len(e.Services) > 0
	case *events.LinkRepaired:
		// The link may open a way for services that it does not bring back by itself.
		return len(before.ServicesWhere(isDown)) > len(e.Services)
	}
	return false
}

func isDown(svc *state.Service) bool { return !svc.IsUp() }

// Plan seats the services that are down one at a time, at their full rate: high priority first,
// then the largest, then the oldest. One that finds no place keeps its dark slot, so that a
// repair brings it back.
func Plan(s *state.State) (steps []events.Step, unserved []events.Unserved) {
	waiting := s.ServicesWhere(isDown)
	slices.SortStableFunc(waiting, func(a, b *state.Service) int {
		return cmp.Or(rank(b)-rank(a), cmp.Compare(b.Gbps, a.Gbps), b.Slices-a.Slices)
	})
	trial := s.Scratch()
	// A move frees a slot that an earlier service may have lacked, so go round until none moves.
	for {
		moved := len(steps)
		unserved = nil
		waiting = slices.DeleteFunc(waiting, func(svc *state.Service) bool {
			step, failure := seat(trial, svc)
			if failure != nil {
				unserved = append(unserved, *failure)
				return false
			}
			steps = append(steps, step)
			return true
		})
		if len(steps) == moved {
			return steps, unserved
		}
	}
}

func rank(svc *state.Service) int {
	if svc.HighPriority {
		return 1
	}
	return 0
}

// seat places one service in the trial's spectrum. It may use its own slices again.
func seat(trial *state.State, svc *state.Service) (events.Step, *events.Unserved) {
	if svc.Pinned {
		return events.Step{}, &events.Unserved{Service: svc.ID, Reason: events.ReasonPinned}
	}
	op := events.OpLight
	for _, dark := range svc.Lightpaths {
		op = events.OpMove
		trial.Spectrum.Release(dark.Route.Fibres(svc.OneWay), dark.Slot)
	}
	wish := &rmsa.Wish{Seed: rmsa.Seed(svc.ID, trial.Time)}
	p, reason := rmsa.Place(trial, &svc.Demand, wish)
	if reason != "" {
		failure := &events.Unserved{Service: svc.ID, Reason: reason, Tried: rmsa.Explain(trial, &svc.Demand, wish)}
		for _, dark := range svc.Lightpaths {
			trial.Spectrum.Take(dark.Route.Fibres(svc.OneWay), dark.Slot)
		}
		return events.Step{}, failure
	}
	trial.Spectrum.Take(p.Route.Fibres(svc.OneWay), p.Slot)
	return events.Step{Op: op, Service: svc.ID, Lightpaths: []events.Lightpath{trial.Describe("", &svc.Demand, p)}}, nil
}
