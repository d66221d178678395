package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// A subject's file adds its commands, reactions and timers from an init function, as it does its
// kinds and planners. All of them are functions that change nothing.

type decider func(*state.State, time.Time, events.Command) ([]events.Event, error)

var deciders = map[string]decider{}

// decides has Decide hand a type of command to a function.
func decides[C events.Command](decide func(*state.State, time.Time, C) ([]events.Event, error)) {
	var none C
	deciders[none.CommandType()] = func(s *state.State, at time.Time, command events.Command) ([]events.Event, error) {
		c, _ := command.(C)
		return decide(s, at, c)
	}
}

// reaction returns what follows at once from the events of a command, a plan or a timer, which have
// been applied. What it returns is recorded, and sets off no further reaction.
type reaction func(s *state.State, applied []events.Event) []events.Payload

var reactions []reaction

// timer is something that falls due by itself.
type timer struct {
	// next returns when. It is asked before every command, so it must be cheap.
	next func(*state.State) (at time.Time, due bool)
	// fire returns the events, at least one, after which next says a later time or another thing.
	// now is at, unless the timer is late: then it is how far the clock has come.
	fire func(s *state.State, at, now time.Time) []events.Payload
}

// timers has first those that go first at one instant: what ends goes before all else.
var timers = []timer{
	{nextEnding, func(s *state.State, at, now time.Time) []events.Payload {
		svc := s.NextToEnd()
		return []events.Payload{&events.ServiceRemoved{ID: svc.ID, Lightpaths: s.Lightpaths(svc), Expired: true, Late: events.Duration(now.Sub(at))}}
	}},
	{nextScheduled, func(*state.State, time.Time, time.Time) []events.Payload {
		return []events.Payload{&events.PlannerTriggered{Planner: compaction, On: events.OnSchedule}}
	}},
}

func nextEnding(s *state.State) (time.Time, bool) {
	if svc := s.NextToEnd(); svc != nil {
		return svc.End, true
	}
	return time.Time{}, false
}

// nextDue returns the timer that falls due first, or nil if none does by a time.
func nextDue(s *state.State, by time.Time) (first *timer, when time.Time) {
	for i := range timers {
		if at, due := timers[i].next(s); due && !at.After(by) && (first == nil || at.Before(when)) {
			first, when = &timers[i], at
		}
	}
	return first, when
}
