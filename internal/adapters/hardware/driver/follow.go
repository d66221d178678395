package driver

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
)

const (
	// mostTasks bounds those that are under way or waiting for others.
	mostTasks = 4096
	// farBehind is the number of unread events from which it is better to go straight to the present.
	farBehind = 10_000
	// Once a round has had more than busyEvents, the next waits for busyPause, so that it has a batch.
	busyEvents = 8
	busyPause  = 10 * time.Millisecond
)

// follower is the part of a session that reads the log. Only follow's goroutine touches it.
type follower struct {
	branch engine.Branch
	// read is the last event that has been read, and head is its hash.
	read  int64
	head  events.Hash
	locks *locks
	lives map[string]*life // by service
	// past is what the log held beyond the watermark when the session began.
	past *past
	// errands is work for follow's goroutine, between two reads.
	errands chan func() error
}

func (s *session) follow() error {
	if err := s.resume(); err != nil {
		return err
	}
	s.current.Store(s)
	wait.Wake(s.alarms)
	for {
		changed, before := s.Engine.Changed(), s.read
		b, err := s.mainHead()
		if err == nil {
			err = s.readTo(&b)
		}
		if err == nil {
			err = s.mendAftermath()
		}
		if err != nil {
			return err
		}
		if s.read-before > busyEvents && !wait.Pause(s.ctx, busyPause) {
			return s.ctx.Err()
		}
		select {
		case errand := <-s.errands:
			if err := errand(); err != nil {
				return err
			}
		case <-changed:
		case <-time.After(pollEvery):
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}

// onErrand has fn run in follow's goroutine. Its error ends the session.
func (s *session) onErrand(fn func() error) error {
	done := make(chan error, 1)
	select {
	case s.errands <- func() error { err := fn(); done <- err; return err }:
		return <-done
	case <-s.ctx.Done():
		return s.ctx.Err()
	}
}

var errReplaced = fmt.Errorf("%w: main's log was replaced", errStartOver)

// mainHead returns main as it is now. Only this session confirms work, so a watermark beyond what
// it has read came with a backup.
func (s *session) mainHead() (engine.Branch, error) {
	b, devices, err := s.Engine.MainHead(s.ctx)
	if err == nil && devices.Confirmed > s.read {
		err = errReplaced
	}
	return b, err
}

// readTo starts a task for all work up to a head of main. A commit never ends inside a plan.
func (s *session) readTo(b *engine.Branch) error {
	switch {
	case b.UID != s.branch.UID || b.Seq < s.read:
		return errReplaced
	case b.Seq-s.read > farBehind:
		return fmt.Errorf("%w: the devices are %d events behind", errStartOver, b.Seq-s.read)
	case b.Seq == s.read:
		return nil
	}
	records, err := s.Engine.Log.Read(s.ctx, b, s.read, b.Seq)
	if err != nil {
		return err
	}
	if len(records) == 0 || records[0].Chain(s.head) != records[0].Hash {
		return errReplaced
	}
	tasks, err := tasksOf(records)
	s.noteLives(tasks)
	for _, t := range tasks {
		if err := s.awaitTasks(mostTasks - 1); err != nil {
			return err
		}
		s.admit(t)
	}
	s.read, s.head = b.Seq, records[len(records)-1].Hash
	return err
}

// tasksOf finds the work in a stretch of the log.
func tasksOf(records []events.Record) ([]*task, error) {
	var tasks []*task
	plans := map[int64]*task{}
	for i := range records {
		e, err := records[i].Event()
		if err != nil {
			return nil, err
		}
		plan := plans[e.Cause]
		switch data := e.Data.(type) {
		case *events.PlanStarted:
			plans[e.Seq] = &task{first: e, plan: data}
			tasks = append(tasks, plans[e.Seq])
		case *events.PlanCompleted:
			if plan != nil {
				plan.completed = true
			}
		case *events.TransponderSwitched:
			noteTaken(tasks, data)
			tasks = append(tasks, &task{first: e, steps: []events.Event{e}})
		default:
			if plan != nil && e.Seq == plan.last()+1 {
				plan.steps = append(plan.steps, e)
			} else if effects.IsWork(data) {
				tasks = append(tasks, &task{first: e, steps: []events.Event{e}})
			}
		}
	}
	return tasks, nil
}

// admit starts a task, which waits for the earlier ones that touch what it does.
func (s *session) admit(t *task) {
	t.done, t.admittedAt = make(chan struct{}), time.Now()
	t.repeated = t.first.Seq <= s.past.through
	before := s.locks.take(t)
	s.mu.Lock()
	s.queue = append(s.queue, t)
	s.running++
	s.notePlant(t)
	s.mu.Unlock()
	s.group.Go(func() error {
		if s.await(before) != nil {
			return nil
		}
		err := s.carryOut(t)
		if err == nil {
			s.finish(t)
		}
		return err
	})
}

func (s *session) await(ends []end) error {
	for _, e := range ends {
		select {
		case <-e:
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
	return nil
}

// followThroughBoots goes on reading the log until the work that now waits for a boot is done, so
// that a wait for the devices to rest does not hold up all else for that long.
func (s *session) followThroughBoots() error {
	var booting []end
	for first := true; first || len(booting) > 0; first = false {
		changed := s.Engine.Changed()
		b, err := s.mainHead()
		if err == nil {
			err = s.readTo(&b)
		}
		if err != nil {
			return err
		}
		if first {
			booting = s.booting()
		}
		if booting = slices.DeleteFunc(booting, isOver); len(booting) > 0 {
			select {
			case <-booting[0]:
			case <-changed:
			case <-s.ctx.Done():
				return s.ctx.Err()
			}
		}
	}
	return nil
}

// awaitTasks returns once no more than some tasks are unfinished.
func (s *session) awaitTasks(most int) error {
	for {
		s.mu.Lock()
		running := s.running
		s.mu.Unlock()
		if running <= most {
			return nil
		}
		select {
		case <-s.progress:
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}
