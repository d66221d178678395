package driver

import (
	"sync/atomic"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
)

// life lets the work for a service know that the log has the service's end already.
type life struct {
	ended end
	// givenUp is set once a step was left out for that. The later ones then light nothing either.
	givenUp atomic.Bool
}

// noteLives ties steps to the lives of their services, and ends those that the tasks remove. It
// sees all the tasks of a read before the first begins. Devices that take no time are spared nothing.
func (s *session) noteLives(tasks []*task) {
	slow := s.patience.Load() > int64(s.Timeout)
	for _, t := range tasks {
		for _, step := range t.steps {
			if removed, ok := step.Data.(*events.ServiceRemoved); ok && s.lives[removed.ID] != nil {
				close(s.lives[removed.ID].ended)
				delete(s.lives, removed.ID)
			}
			if _, lit := effects.Relit(step.Data); !slow || len(lit) == 0 {
				continue
			}
			service := serviceOf(step.Data)
			if s.lives[service] == nil {
				s.lives[service] = &life{ended: make(end)}
			}
			if t.lives == nil {
				t.lives = map[int64]*life{}
			}
			t.lives[step.Seq] = s.lives[service]
		}
	}
}

// relight carries out an event that lights or puts out lightpaths. A service that ends while it
// waits for its first light, or for a boot, gets no more light.
func (s *session) relight(t *task, e events.Event) (*hardware.Failure, error) {
	l := t.lives[e.Seq]
	if l == nil {
		l = &life{}
	} else if isOver(l.ended) && (beginsService(e.Data) || t.boots[e.Seq] != nil) {
		l.givenUp.Store(true)
	}
	if t.boots[e.Seq] != nil && !l.givenUp.Load() {
		if failed, err := s.boot(e, t.boots[e.Seq], l); failed != nil || err != nil {
			return failed, err
		}
	}
	if l.givenUp.Load() {
		out, _ := effects.Relit(e.Data)
		return s.insist(t, e.Seq, hardware.Command{Stages: entriesOf(out...).putOut()})
	}
	c, sparing := command(e.Data), stages(nil)
	if hitless := bridged(e.Data); hitless != nil {
		c.Stages, sparing = hitless, c.Stages
	}
	return s.insist(t, e.Seq, c, sparing...)
}

func beginsService(event events.Payload) bool {
	switch event.(type) {
	case *events.ServiceAdded, *events.ServiceStarted:
		return true
	}
	return false
}

// boot waits for transponders, or for the end of their service. It is a command of its own, which
// changes no table, so nothing that follows has to wait for one that is left behind.
func (s *session) boot(e events.Event, ops []hardware.Op, l *life) (*hardware.Failure, error) {
	booted := make(chan *hardware.Failure, 1)
	s.group.Go(func() error {
		failed, err := s.insist(&task{}, e.Seq, hardware.Command{Service: serviceOf(e.Data), Stages: stages{ops}})
		if err == nil {
			booted <- failed
		}
		return err
	})
	select {
	case failed := <-booted:
		return failed, nil
	case <-l.ended:
		l.givenUp.Store(true)
		return nil, nil
	case <-s.ctx.Done():
		return nil, s.ctx.Err()
	}
}
