package driver

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/wait"
)

const (
	// attempts is how often a command is tried.
	attempts   = 3
	retryPause = 20 * time.Millisecond
)

// dispatch starts the steps that wait for nothing. It lets each send its command before it starts
// the next, so that the devices get the most urgent first.
func (s *session) dispatch() error {
	for s.ctx.Err() == nil {
		s.mu.Lock()
		st := s.schedule.start()
		if st != nil {
			st.task.underWay.Add(1)
		}
		s.mu.Unlock()
		if st == nil {
			select {
			case <-s.startable:
			case <-s.ctx.Done():
			}
			continue
		}
		begun := make(end)
		st.begun = sync.OnceFunc(func() { close(begun) })
		s.group.Go(func() error { return s.runStep(st) })
		<-begun
	}
	return nil
}

// runStep sees a step through. An error ends the session.
func (s *session) runStep(st *step) error {
	failed, err := s.carryOut(st)
	st.begun()
	st.task.underWay.Done()
	if err == nil && failed != nil {
		err = s.giveUp(st, failed)
	}
	if err == nil {
		s.finish(st)
	}
	return err
}

// carryOut takes the devices through a step, and returns the failure on which it was given up.
func (s *session) carryOut(st *step) (*hardware.Failure, error) {
	data, retold := st.event.Data, st.task.repeated && s.attached.Fresh
	if imported, ok := data.(*events.TopologyImported); ok {
		st.begun()
		return nil, s.sendPlant(&imported.Network)
	}
	if switched, ok := data.(*events.TransponderSwitched); ok {
		return s.sendWithRetries(st, hardware.Command{Stages: stages{poolOps(hardware.Power, switched)}})
	}
	link, degradation := linkChange(data), effects.Quality(data)
	switch {
	case degradation != nil && (degradation.ObservedAt.IsZero() || retold):
		return s.sendWithRetries(st, hardware.Command{Stages: stages{{degradationOp(degradation.Link, degradation.Degradation)}}})
	case degradation != nil:
	case link == nil:
		return s.relight(st)
	case link.ObservedAt.IsZero() || retold:
		return s.sendWithRetries(st, hardware.Command{Stages: stages{{fibreOp(link.Link, isCut(data))}}})
	}
	return nil, nil // the devices told of it themselves
}

// standaloneStep returns a step for a command that is no part of a task. Its failures go on record as those of an event.
func standaloneStep(cause int64) *step {
	return &step{task: &task{}, event: events.Event{Seq: cause}, begun: func() {}}
}

func (s *session) sendPlant(network *events.Network) error {
	status, err := ask[hardware.Status](s, hardware.PlantSubject, network)
	if err == nil {
		s.noteCommandTime(status)
	}
	return err
}

// sendWithRetries tries a command until it works or has failed too often, and puts each failure on record.
// The sparing stages, if there are any, take over where a node has no transponder to spare.
func (s *session) sendWithRetries(st *step, c hardware.Command, sparing ...[]hardware.Op) (*hardware.Failure, error) {
	for attempt := 1; ; {
		if c.Stages = slices.DeleteFunc(c.Stages, func(stage []hardware.Op) bool { return len(stage) == 0 }); len(c.Stages) == 0 {
			return nil, nil
		}
		r, err := s.send(c, st.begun)
		if err != nil {
			return nil, err
		}
		failed := hardware.Failure{Node: cmp.Or(c.Stages[0][0].Node(), c.Stages[0][0].Link), Detail: "no result came in time"}
		if r != nil {
			if st.task.plan != nil && c.Service != "" {
				s.mu.Lock()
				st.task.note(c.Service, r, st.cutAt)
				s.mu.Unlock()
			}
			switch {
			case len(r.Failures) == 0:
				return nil, nil
			case sparing != nil && r.Failures[0].Reason == hardware.NoTransponder:
				c.Stages, sparing = sparing, nil
				continue
			case st.task.repeated && !s.attached.Fresh && slices.ContainsFunc(r.Failures, isTaken):
				// The devices are past this event, and a later one has its place. If not, the
				// comparison that ends the catching up will find it.
				return nil, nil
			case spareTheSilent(&c, r.Failures):
				continue
			}
			failed = r.Failures[0]
		}
		s.note(func(r *events.ReportHardware) {
			r.Faults = append(r.Faults, events.Caused[events.HardwareFaulted]{Cause: st.event.Seq, Data: events.HardwareFaulted{
				Device: failed.Node, Service: c.Service, Detail: failed.Detail,
				Attempt: attempt, GaveUp: attempt == attempts, ObservedAt: events.Instant(time.Now()),
			}})
		})
		if attempt == attempts {
			return &failed, nil
		}
		if !wait.Pause(s.ctx, time.Duration(attempt)*retryPause) {
			return nil, s.ctx.Err()
		}
		attempt++
	}
}

func isTaken(f hardware.Failure) bool {
	return f.Reason == hardware.Collision || f.Reason == hardware.NoTransponder
}

// spareTheSilent takes out of a command what it would clear or power at nodes that do not answer, so
// that services can leave them. Such a node is compared with the twin when it is back.
func spareTheSilent(c *hardware.Command, failures []hardware.Failure) (changed bool) {
	for i, stage := range c.Stages {
		c.Stages[i] = slices.DeleteFunc(stage, func(op hardware.Op) bool {
			return (op.Op == hardware.Clear || op.Op == hardware.Power) && slices.ContainsFunc(failures, func(f hardware.Failure) bool {
				return f.Reason == hardware.Unreachable && f.Node == op.Node()
			})
		})
		changed = changed || len(c.Stages[i]) < len(stage)
	}
	return changed
}
