package engine

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/state"
)

const (
	// defaultStuckAfter is far above a commit, or a restoration's plan on the largest networks.
	defaultStuckAfter = 10 * time.Second
	// retryGap is how long a writer still counts as stuck after an attempt that took too long has failed. The
	// client's next attempt comes within it, so the server does not seem ready in between.
	retryGap = 5 * time.Second
)

// The parts of main that can be stuck.
const (
	WriterPart  = "writer"
	TriggerPart = "trigger"
)

// Stall is how long a part of main has stood still on this server.
type Stall struct {
	Part string
	For  time.Duration
	// Err is set once that is too long.
	Err error
}

// openTrigger is the trigger that main's planners are answering.
type openTrigger struct {
	state.Trigger
	since time.Time
}

// Stalls returns that of main's writer, and that of its oldest trigger. It takes no lock that a
// writer may hold, so it answers also when they are stuck.
func (e *Engine) Stalls() []Stall {
	writer, trigger := Stall{Part: WriterPart}, Stall{Part: TriggerPart}
	if beat := e.mainBeat.Load(); beat != nil {
		writer.For = max(0, time.Since(*beat)-tick)
	}
	if writer.For > e.StuckAfter {
		writer.Err = fmt.Errorf("main's writer has taken no command for %v: %s", writer.For.Round(time.Second), e.writerCause())
	}
	if t := e.trigger.Load(); t != nil && e.Leads() {
		if trigger.For = time.Since(t.since); trigger.For > e.StuckAfter {
			trigger.Err = fmt.Errorf("the planner %s has not answered event %d of main for %v, and later triggers wait for it",
				t.Planner, t.Seq, trigger.For.Round(time.Second))
		}
	}
	return []Stall{writer, trigger}
}

func (e *Engine) writerCause() string {
	all := e.Jobs.List()
	i := slices.IndexFunc(all, func(s jobs.Status) bool {
		return s.Branch == events.Main && s.State == jobs.Running && s.Queue == jobs.Unqueued
	})
	if i < 0 {
		return "it is waiting for Postgres, or deciding one long command"
	}
	return fmt.Sprintf("it is busy with job %s (%s)", all[i].ID, all[i].Kind)
}

// beat notes that the writer is free to take a command, unless its last attempt has just timed out.
func (w *writer) beat() {
	if time.Since(w.timedOut) > retryGap {
		w.markFree()
	}
}

func (w *writer) markFree() {
	if w.name == events.Main {
		w.mainBeat.Store(new(time.Now()))
	}
}

// noteAttempt keeps the writer from beating after an attempt that has failed slowly.
func (w *writer) noteAttempt(began time.Time, err error) {
	if err == nil {
		w.timedOut = time.Time{}
	} else if time.Since(began) > w.StuckAfter && events.AsProblem(err).Status == events.StatusUnavailable {
		w.timedOut = time.Now()
	}
}

// noteTriggers starts the time of main's oldest trigger when it is first seen.
func (e *Engine) noteTriggers(pending []state.Trigger) {
	if len(pending) == 0 {
		e.trigger.Store(nil)
	} else if last := e.trigger.Load(); last == nil || last.Trigger != pending[0] {
		e.trigger.Store(&openTrigger{pending[0], time.Now()})
	}
}
