package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// timer is something that falls due by itself.
type timer struct {
	// next returns when. It is asked before every command, so it must be cheap.
	next func(*state.Reader) (at time.Time, due bool)
	// fire returns the events, at least one, after which next says a later time or another thing.
	// now is at, unless the timer is late: then it is how far the clock has come.
	fire func(s *state.Reader, at, now time.Time) []events.Payload
}

// timers has first those that go first at one instant: what ends goes before all else.
var timers = []timer{
	{nextEnding, endService},
	{nextScheduled, compactOnSchedule},
	{nextStart, startBooking},
	{(*state.Reader).NextWake, wakeTransponders},
	{nextAdvice, adviseReserve},
}

// nextDue returns the timer that falls due first, or nil if none does by a time.
func nextDue(s *state.Reader, by time.Time) (first *timer, when time.Time) {
	for i := range timers {
		if at, due := timers[i].next(s); due && !at.After(by) && (first == nil || at.Before(when)) {
			first, when = &timers[i], at
		}
	}
	return first, when
}

// IsDue reports whether CatchUp has anything to do by a time, apart from pending triggers.
func IsDue(s *state.Reader, by time.Time) bool {
	due, _ := nextDue(s, by)
	return due != nil
}
