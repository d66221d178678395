package driver

import (
	"slices"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
)

// holdLimit bounds how long the watermark waits for the aftermath of failures.
const holdLimit = 5 * time.Second

// reporter is the part of a session that tells the twin what has been done. It is under mu.
type reporter struct {
	// queue has the tasks from the oldest unfinished one on, and running counts the unfinished.
	queue   []*task
	running int
	// through is the event up to which all is done, and confirmed is how far the log knows it.
	through, confirmed int64
	// also has the events beyond those that are done, until the log has been told.
	also           []int64
	unsent         events.ReportHardware
	news, progress chan struct{}
	// flushing keeps reports in order. It is taken before mu.
	flushing sync.Mutex

	// troubles counts the commands that were given up. After one, needsFix is set until devices and
	// twin have been compared, and restore until restoration has had its chance.
	troubles          int
	needsFix, restore bool
	// The watermark stays back until that aftermath, which ends at holdFor, is done too, so that a
	// client that waits is told how things have ended.
	holdFor   int64
	heldSince time.Time
	// reversed has the plans that were undone on the devices, until their rollback is read.
	reversed map[int64]*task
}

// finish ends a step that has run. One that restores is told of ahead of its plan: the service has light.
func (s *session) finish(st *step) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if st.named = st.restores && st.event.Data != nil; st.named {
		s.also = append(s.also, st.event.Seq)
	}
	if st.changesPlant() {
		s.plantSteps--
		wait.Wake(s.alarms)
	}
	for _, t := range s.schedule.finish(st) {
		s.end(t)
	}
	wait.Wake(s.startable)
}

// end reports a task that has no step left. The caller holds mu.
func (s *session) end(t *task) {
	close(t.done)
	s.running--
	if t.plan != nil {
		s.also = append(s.also, t.first.Seq)
		if !t.completed {
			s.unsent.Plans = append(s.unsent.Plans, events.Caused[events.PlanCompleted]{Cause: t.first.Seq, Data: t.completion(s.speed())})
		}
	}
	for _, st := range t.steps {
		if !st.named {
			s.also = append(s.also, st.event.Seq)
		}
	}
	for len(s.queue) > 0 && isOver(s.queue[0].done) {
		s.through, s.queue[0], s.queue = s.queue[0].last(), nil, s.queue[1:]
	}
	if t.rollback != nil {
		s.end(t.rollback)
	}
	wait.Wake(s.news)
	wait.Wake(s.progress)
}

// note adds to the next report.
func (s *session) note(add func(*events.ReportHardware)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	add(&s.unsent)
	if len(s.unsent.Faults) > 0 {
		wait.Wake(s.news)
	}
}

func (s *session) noteTrouble(restore bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.troubles++
	s.needsFix, s.restore = true, s.restore || restore
	if s.heldSince.IsZero() {
		s.heldSince = time.Now()
	}
}

// report sends what there is to tell, one report at a time, so that each gathers what was done
// while the last one was committed.
func (s *session) report() error {
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for before := int64(0); ; {
		select {
		case <-s.news:
		case <-ticker.C:
		case <-s.ctx.Done():
			return nil
		}
		var through int64
		if err := s.flush(func(*events.ReportHardware) { through = s.through }); err != nil {
			return err
		}
		if through-before > busyEvents {
			wait.Pause(s.ctx, busyPause) // the select above sees the end of the session
		}
		before = through
	}
}

// flush adds to the report, and returns once it is in the log.
func (s *session) flush(add func(*events.ReportHardware)) error {
	s.flushing.Lock()
	defer s.flushing.Unlock()
	s.mu.Lock()
	add(&s.unsent)
	r := s.unsent
	s.unsent, r.Confirmed = events.ReportHardware{}, s.confirmation()
	s.mu.Unlock()
	if r.IsEmpty() {
		return nil
	}
	_, err := s.submit(&r)
	if err != nil && len(r.Unlit) > 0 && events.AsProblem(err).Status == events.StatusRefused {
		return nil // the lightpaths have gone elsewhere meanwhile, and there was nothing else to tell
	}
	return err
}

func (s *session) confirmation() *events.HardwareConfirmed {
	if !s.needsFix && s.through >= s.holdFor || time.Since(s.heldSince) > holdLimit {
		s.heldSince = time.Time{}
	}
	c := &events.HardwareConfirmed{Through: s.confirmed}
	if s.heldSince.IsZero() {
		c.Through = max(c.Through, s.through)
	}
	// What is stuck behind a slow task is named, so that it is not pending and its reply goes out.
	s.also = slices.DeleteFunc(s.also, func(seq int64) bool { return seq <= c.Through })
	if s.heldSince.IsZero() && len(s.queue) > 0 && time.Since(s.queue[0].admittedAt) > pollEvery && len(s.also) > 0 {
		slices.Sort(s.also)
		c.Also, s.also = slices.Compact(s.also), nil
	}
	if c.Through == s.confirmed && c.Also == nil {
		return nil
	}
	s.confirmed = c.Through
	return c
}
