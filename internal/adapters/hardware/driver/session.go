package driver

import (
	"cmp"
	"context"
	"crypto/rand"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/wait"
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

	// schedule is there once the session has found where the devices are. startable wakes dispatch.
	schedule  *schedule
	startable chan struct{}
	// undoing keeps the log's next tasks from the schedule while a plan is being taken back. It is taken before mu.
	undoing sync.Mutex
	// mu guards what the tasks share with the session's other goroutines, where their types say so.
	mu sync.Mutex
}

// end is closed when something has finished.
type end = chan struct{}

func isOver(e end) bool {
	select {
	case <-e:
		return true
	default:
		return e == nil
	}
}

func newSession(d *driver) *session {
	s := &session{driver: d, id: rand.Text()}
	s.startable, s.reversed, s.calls = make(chan struct{}, 1), map[int64]*task{}, make(chan func() error)
	s.lives = map[string]*life{}
	s.outbox, s.awaited = make(chan hardware.Command, mostTasks), map[int64]chan hardware.Result{}
	s.news, s.progress, s.alarms = make(chan struct{}, 1), make(chan struct{}, 1), make(chan struct{}, 1)
	s.down, s.seenDark, s.degraded = map[string]bool{}, map[string]bool{}, map[string][]events.Degradation{}
	return s
}

func (s *session) run(ctx context.Context) error {
	s.group, s.ctx = errgroup.WithContext(ctx)
	s.group.Go(func() (err error) {
		if s.attached, err = ask[hardware.Status](s, hardware.AttachSubject, hardware.Attach{Driver: s.id, Speed: s.speed()}); err != nil {
			return err
		}
		s.noteCommandTime(s.attached)
		s.losses = s.attached.Losses
		if err := cmp.Or(
			wire.Hear(s.ctx, s.Bus, hardware.DoneSubject, s.deliver),
			wire.Hear(s.ctx, s.Bus, hardware.AlarmSubject, func(*struct{}) { wait.Wake(s.alarms) }),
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
	return wire.Ask[Out](ctx, s.Bus, subject, in)
}

// submit gives a command to main's writer, and returns once it is in the log.
func (s *session) submit(c events.Command) (seq int64, err error) {
	m, err := events.NewMessage("", actor, c)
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
