package driver

import (
	"cmp"
	"context"
	"crypto/rand"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
)

// session is the driver's work with one life of the devices and one log. Any trouble with either
// ends it, and the next one takes up from the watermark.
type session struct {
	*driver
	id    string
	ctx   context.Context
	group *errgroup.Group
	// attached is the devices' status when the session began.
	attached *hardware.Status

	follower
	line
	reporter
	watcher

	// mu guards what the tasks share with the session's other goroutines, where their types say so.
	mu sync.Mutex
}

func newSession(d *driver) *session {
	s := &session{driver: d, id: rand.Text()}
	s.locks, s.reversed, s.errands = newLocks(), map[int64]bool{}, make(chan func() error)
	s.lives = map[string]*life{}
	s.outbox, s.awaited = make(chan hardware.Command, mostTasks), map[int64]chan hardware.Result{}
	s.news, s.progress, s.alarms = make(chan struct{}, 1), make(chan struct{}, 1), make(chan struct{}, 1)
	s.down, s.seenDark, s.worn = map[string]bool{}, map[string]bool{}, map[string][]events.Degradation{}
	return s
}

func (s *session) run(ctx context.Context) error {
	s.group, s.ctx = errgroup.WithContext(ctx)
	s.group.Go(func() (err error) {
		if s.attached, err = ask[hardware.Status](s, hardware.AttachSubject, hardware.Attach{Driver: s.id, Speed: s.speed()}); err != nil {
			return err
		}
		s.heed(s.attached)
		s.losses = s.attached.Losses
		if err := cmp.Or(
			hardware.Hear(s.ctx, s.Bus, hardware.DoneSubject, s.deliver),
			hardware.Hear(s.ctx, s.Bus, hardware.AlarmSubject, func(*struct{}) { signal(s.alarms) }),
		); err != nil {
			return err
		}
		s.group.Go(s.sendBatches)
		s.group.Go(s.report)
		s.group.Go(s.watch)
		return s.follow()
	})
	return s.group.Wait()
}

// speed is that of main's clock, and zero if it is manual.
func (s *session) speed() float64 {
	if s.Engine.Clock.Manual {
		return 0
	}
	return s.Engine.Clock.Speed
}

// ask sends a request to the devices.
func ask[Out any](s *session, subject string, in any) (*Out, error) {
	limit := max(s.Timeout, 5*time.Second)
	if subject == hardware.TablesSubject || subject == hardware.PlantSubject {
		limit += time.Minute // they are as large as the network
	}
	ctx, cancel := context.WithTimeout(s.ctx, limit)
	defer cancel()
	return hardware.Ask[Out](ctx, s.Bus, subject, in)
}

// submit gives a command to main's writer, and returns once it is in the log.
func (s *session) submit(c events.Command) (seq int64, err error) {
	m, err := events.NewMessage("", Actor, c)
	if err != nil {
		return 0, err
	}
	replied := make(chan []byte, 1)
	s.Engine.Submit(events.Main, m, func(reply []byte) { replied <- reply })
	// The writer always replies. To wait for it keeps a report from landing in the next session.
	var ack events.Ack
	err = events.ParseReply(<-replied, &ack)
	return ack.Seq, err
}

func isRefusal(err error) bool {
	if err == nil {
		return false
	}
	status := events.AsProblem(err).Status
	return status == events.StatusRefused || status == events.StatusInvalid
}

// line is the way to the devices and back.
type line struct {
	outbox chan hardware.Command
	lastID atomic.Int64
	// patience is how long a result is waited for, in nanoseconds.
	patience atomic.Int64
	awaited  map[int64]chan hardware.Result // under mu
}

// heed takes note of how long the devices say that they need.
func (s *session) heed(status *hardware.Status) {
	s.patience.Store(int64(s.Timeout) + int64(status.CommandMS*float64(time.Millisecond)))
}

func (s *session) sendBatches() error {
	hardware.Gather(s.ctx, s.outbox, func(commands []hardware.Command) {
		batch := hardware.Batch{Driver: s.id, WithinMS: time.Duration(s.patience.Load()).Seconds() * 1000, Commands: commands}
		_ = hardware.Publish(s.ctx, s.Bus, hardware.DoSubject, batch) // its commands time out, and are sent again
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

// send tries a command once. It returns nil if no result came.
func (s *session) send(c hardware.Command) (*hardware.Result, error) {
	c.ID = s.lastID.Add(1)
	result := make(chan hardware.Result, 1)
	s.mu.Lock()
	s.awaited[c.ID] = result
	s.mu.Unlock()
	select {
	case s.outbox <- c:
	case <-s.ctx.Done():
	}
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
