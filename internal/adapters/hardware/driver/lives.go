package driver

import (
	"sync/atomic"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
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
		for _, st := range t.steps {
			if removed, ok := st.event.Data.(*events.ServiceRemoved); ok && s.lives[removed.ID] != nil {
				close(s.lives[removed.ID].ended)
				delete(s.lives, removed.ID)
			}
			if !slow || len(st.lit) == 0 {
				continue
			}
			if s.lives[st.service] == nil {
				s.lives[st.service] = &life{ended: make(end)}
			}
			st.life = s.lives[st.service]
		}
	}
}

// relight carries out a step that lights or puts out lightpaths. A service that ends while it
// waits for its first light, or for a boot, gets no more light.
func (s *session) relight(st *step) (*hardware.Failure, error) {
	l := st.life
	if l == nil {
		l = &life{}
	} else if isOver(l.ended) && (beginsService(st.event.Data) || st.boots != nil) {
		l.givenUp.Store(true)
	}
	if st.boots != nil && !l.givenUp.Load() {
		st.begun()
		if failed, err := s.boot(st, l); failed != nil || err != nil {
			return failed, err
		}
	}
	if l.givenUp.Load() {
		return s.sendWithRetries(st, hardware.Command{Stages: entriesOf(st.out...).putOut()})
	}
	var sparing stages
	if st.mayBreak {
		sparing = st.stages(events.BreakBeforeMake)
	}
	return s.sendWithRetries(st, hardware.Command{Service: st.service, Needs: st.needs, Stages: st.stages(st.method)}, sparing...)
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
func (s *session) boot(st *step, l *life) (*hardware.Failure, error) {
	booted := make(chan *hardware.Failure, 1)
	s.group.Go(func() error {
		failed, err := s.sendWithRetries(standaloneStep(st.event.Seq), hardware.Command{Service: st.service, Stages: stages{st.boots}})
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
