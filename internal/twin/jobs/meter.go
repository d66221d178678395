package jobs

import (
	"context"
	"sync/atomic"
)

// Meter counts how far one step of a job has come.
type Meter struct {
	step  string
	total int64
	done  atomic.Int64
}

// Step begins the next step of the job that ctx belongs to, with a total to count up to. Outside a
// job nobody reads the meter.
func Step(ctx context.Context, step string, total int64) *Meter {
	m := &Meter{step: step, total: total}
	if j, ok := ctx.Value(jobKey{}).(*Job); ok {
		j.meter.Store(m)
	}
	return m
}

// Add counts some more as done.
func (m *Meter) Add(n int) { m.done.Add(int64(n)) }

func (m *Meter) share() float64 {
	return min(1, float64(m.done.Load())/float64(max(1, m.total)))
}
