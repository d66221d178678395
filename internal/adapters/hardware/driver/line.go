package driver

import (
	"context"
	"sync/atomic"
	"time"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
)

// line is the way to the devices and back.
type line struct {
	outbox chan hardware.Command
	lastID atomic.Int64
	// patience is how long a result is waited for, in nanoseconds.
	patience atomic.Int64
	awaited  map[int64]chan hardware.Result // under mu
}

// noteCommandTime takes note of how long the devices say that they need.
func (s *session) noteCommandTime(status *hardware.Status) {
	s.patience.Store(int64(s.Timeout) + int64(status.CommandMS*float64(time.Millisecond)))
}

func (s *session) sendBatches() error {
	gather(s.ctx, s.outbox, func(commands []hardware.Command) {
		batch := hardware.Batch{Driver: s.id, WithinMS: time.Duration(s.patience.Load()).Seconds() * 1000, Commands: commands}
		_ = wire.Publish(s.ctx, s.Bus, hardware.DoSubject, batch) // its commands time out, and are sent again
	})
	return nil
}

func (s *session) deliver(r *hardware.Results) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, result := range r.Results {
		if waiting := s.awaited[result.ID]; waiting != nil && r.Driver == s.id {
			delete(s.awaited, result.ID)
			waiting <- result
		}
	}
}

// send tries a command once, and calls queued when it is in the outbox. It returns nil if no result came.
func (s *session) send(c hardware.Command, queued func()) (*hardware.Result, error) {
	c.ID = s.lastID.Add(1)
	result := make(chan hardware.Result, 1)
	s.mu.Lock()
	s.awaited[c.ID] = result
	s.mu.Unlock()
	select {
	case s.outbox <- c:
	case <-s.ctx.Done():
	}
	queued()
	// The devices count from when they get it, so they must have given up before it is repeated.
	timeout := time.NewTimer(time.Duration(s.patience.Load()) + s.Timeout/4)
	defer timeout.Stop()
	select {
	case r := <-result:
		return &r, nil
	case <-timeout.C:
	case <-s.ctx.Done():
	}
	s.mu.Lock()
	delete(s.awaited, c.ID)
	s.mu.Unlock()
	// If all devices have gone, that is not this command's failure.
	_, err := s.status()
	return nil, err
}

// gather passes on what arrives on a channel until ctx ends. What arrives while one batch is
// being sent makes up the next, so batches grow with the load and a lone item waits for nothing.
func gather[T any](ctx context.Context, items <-chan T, send func([]T)) {
	const most = 256
	for {
		select {
		case <-ctx.Done():
			return
		case first := <-items:
			batch := []T{first}
			for len(items) > 0 && len(batch) < most {
				batch = append(batch, <-items)
			}
			send(batch)
		}
	}
}
