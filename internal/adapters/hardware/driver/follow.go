package driver

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/wait"
)

const (
	// mostTasks bounds those that are under way or waiting for others, and the steps that run at once.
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
	lives map[string]*life // by service
	// past is what the log held beyond the watermark when the session began.
	past *past
	// calls carries functions for follow's goroutine to run, between two reads.
	calls chan func() error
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
			err = s.fixAfterFaults()
		}
		if err != nil {
			return err
		}
		if s.read-before > busyEvents && !wait.Pause(s.ctx, busyPause) {
			return s.ctx.Err()
		}
		select {
		case call := <-s.calls:
			if err := call(); err != nil {
				return err
			}
		case <-changed:
		case <-time.After(pollEvery):
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}

// inFollower has fn run in follow's goroutine. Its error ends the session.
func (s *session) inFollower(fn func() error) error {
	done := make(chan error, 1)
	select {
	case s.calls <- func() error { err := fn(); done <- err; return err }:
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
	stretch := make([]events.Event, len(records))
	for i := range records {
		if stretch[i], err = records[i].Event(); err != nil {
			return err
		}
	}
	s.mu.Lock()
	s.schedule.noteBookings(stretch)
	s.mu.Unlock()
	tasks := tasksOf(stretch)
	s.noteLives(tasks)
	for _, t := range tasks {
		if err := s.awaitTasks(mostTasks - 1); err != nil {
			return err
		}
		s.admit(t)
	}
	// Only now, so that no step starts which a cut in the same stretch makes needless.
	wait.Wake(s.startable)
	s.read, s.head = b.Seq, records[len(records)-1].Hash
	return nil
}

// admit hands a task to the schedule.
func (s *session) admit(t *task) {
	t.done, t.admittedAt = make(end), time.Now()
	t.repeated, t.ending.Outcome = t.first.Seq <= s.past.through, events.Done
	if s.past.undone[t.first.Seq] {
		t.ending = events.PlanCompleted{Outcome: events.Undone, Detail: "a step failed before the driver restarted"}
	}
	s.undoing.Lock()
	defer s.undoing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue = append(s.queue, t)
	s.running++
	s.notePlant(t)
	failed := s.reversed[t.first.Cause]
	if failed == nil || t.plan == nil || t.plan.Planner != effects.RollbackPlanner {
		s.schedule.add(t)
		if t.open == 0 {
			s.end(t)
		}
		return
	}
	delete(s.reversed, t.first.Cause)
	failed.rollback = t
	if isOver(failed.done) {
		s.end(t)
	}
}

// followThroughLongWork goes on reading the log until the plans and boots that are now under way are
// done, so that a wait for the devices to rest does not hold up all else for that long.
func (s *session) followThroughLongWork() error {
	var long []end
	for first := true; first || len(long) > 0; first = false {
		changed := s.Engine.Changed()
		b, err := s.mainHead()
		if err == nil {
			err = s.readTo(&b)
		}
		if err != nil {
			return err
		}
		if first {
			long = s.longWork()
		}
		if long = slices.DeleteFunc(long, isOver); len(long) > 0 {
			select {
			case <-long[0]:
			case <-changed:
			case <-s.ctx.Done():
				return s.ctx.Err()
			}
		}
	}
	return nil
}

func (s *session) longWork() (ends []end) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.queue {
		if t.plan != nil || t.steps[0].boots != nil {
			ends = append(ends, t.done)
		}
	}
	return ends
}

// awaitRest returns true once no task is unfinished. It reads no more of the log meanwhile, and
// returns false if a cut or a restoration is waiting there.
func (s *session) awaitRest() (atRest bool, err error) {
	for seen := s.read; ; {
		changed := s.Engine.Changed()
		if s.unfinished() == 0 {
			return true, nil
		}
		b, err := s.mainHead()
		if err != nil {
			return false, err
		}
		urgent := false
		if err := engine.ScanEvents(s.ctx, s.Engine.Log, &b, seen, b.Seq, func(e events.Event) error {
			started, isPlan := e.Data.(*events.PlanStarted)
			urgent = urgent || isCut(e.Data) || isPlan && started.Planner == restore.Name
			return nil
		}); urgent || err != nil {
			return false, err
		}
		seen = b.Seq
		select {
		case <-s.progress:
		case <-changed:
		case <-s.ctx.Done():
			return false, s.ctx.Err()
		}
	}
}

func (s *session) unfinished() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running
}

// awaitTasks returns once no more than some tasks are unfinished.
func (s *session) awaitTasks(most int) error {
	for s.unfinished() > most {
		wait.Wake(s.startable)
		select {
		case <-s.progress:
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
	return nil
}
