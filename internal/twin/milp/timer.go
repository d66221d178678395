package milp

import "time"

// Timer holds some work to a limit on its wall time. Heuristics and the building of a model ask it
// as they go, and a solver gets what is left.
type Timer struct {
	// Limit is 0 where there is none.
	Limit time.Duration
	// Elapsed returns the time since the work began.
	Elapsed func() time.Duration
}

// StartTimer returns a timer that runs from now.
func StartTimer(limit time.Duration) Timer {
	began := time.Now()
	return Timer{limit, func() time.Duration { return time.Since(began) }}
}

// IsUp reports whether the limit has been reached.
func (t Timer) IsUp() bool { return t.Limit > 0 && t.Elapsed() >= t.Limit }

// Left returns what remains as a limit: above zero, unless the timer has none.
func (t Timer) Left() time.Duration {
	if t.Limit == 0 {
		return 0
	}
	return max(t.Limit-t.Elapsed(), 1)
}

// Half returns a timer that is up once half of what remains has gone. That is what building a model
// may take: handing it to a solver takes about as long again, and cannot be cut short.
func (t Timer) Half() Timer {
	if t.Limit > 0 {
		t.Limit -= t.Left() / 2
	}
	return t
}
