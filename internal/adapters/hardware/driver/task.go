package driver

import (
	"fmt"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/words"
)

// task is one event's work, or a whole plan's. Once it is admitted, the session's mu guards it.
type task struct {
	first events.Event
	// plan is nil for a single event, which is then the only step.
	plan  *events.PlanStarted
	steps []*step
	// completed is set if the log has the plan's end already.
	completed bool
	// repeated is set if an earlier session may have done some or all of it.
	repeated   bool
	admittedAt time.Time
	done       end

	// open counts the unfinished steps, and gaveWay those whose place a later step has taken.
	open, gaveWay int
	ending        events.PlanCompleted
	darkTime

	// After a failure the plan is halted: no step starts until those that are underWay have ended,
	// and verdict has found whether the plan is undone.
	halted, undone bool
	underWay       sync.WaitGroup
	verdict        sync.Once
	// rollback is the twin's side of the undoing. It has nothing to do, and ends with this task.
	rollback *task
}

// step is the work of one event. The driver makes further ones, to take an event back or to do a
// part of it early; those belong to a task without being among its steps.
type step struct {
	task  *task
	event events.Event
	// change is what it does to lightpaths. That starts as what the event says.
	change
	// boots has the transponders that must boot before it, and life is that of the service that it lights.
	boots []hardware.Op
	life  *life
	// begun is called once its first command has its place on the line, or it waits for something else.
	begun func()

	pools []poolUse
	// sizes is how many transponders the counted pools have at this point of the log.
	sizes map[poolKey]int
	// barrier is set on a change of the plant that must come after all earlier work.
	barrier bool
	// restores is set if it brings back light that a cut has taken, and cutAt is when, if that is known.
	restores bool
	cutAt    time.Time
	high     bool
	// replaces has the earlier steps that gave way to it. They are finished when it is.
	replaces []*step
	// split is set once a step of its own puts out some of its old lightpaths.
	split bool
	// named is set if its end is reported ahead of its task's.
	named bool

	progress progress
	// blockers counts the unfinished steps that it waits for, and next has those that wait for it.
	blockers int
	next     []*step
	urgency  int
}

type progress int

const (
	waiting progress = iota
	running
	replaced
	finished
)

func (t *task) newStep(e events.Event) *step {
	return &step{task: t, event: e, change: changeOf(e.Data)}
}

func (t *task) last() int64 {
	if len(t.steps) == 0 {
		return t.first.Seq
	}
	return t.steps[len(t.steps)-1].event.Seq
}

// completion returns the end of a plan whose steps are all finished.
func (t *task) completion(speed float64) events.PlanCompleted {
	ending := t.ending
	ending.Planner, ending.Proposal, ending.DarkMS = t.plan.Planner, t.plan.Proposal, t.darkMS(speed)
	if ending.Outcome == events.Done && t.gaveWay > 0 {
		ending.Detail = fmt.Sprintf("%s gave way after a cut", words.Count(t.gaveWay, "step"))
	}
	return ending
}

// tasksOf finds the work in a stretch of the log.
func tasksOf(stretch []events.Event) []*task {
	var tasks []*task
	plans, lastLit := map[int64]*task{}, map[string]*step{} // the latter by service
	for _, e := range stretch {
		t := plans[e.Cause]
		switch data := e.Data.(type) {
		case *events.PlanStarted:
			plans[e.Seq] = &task{first: e, plan: data}
			tasks = append(tasks, plans[e.Seq])
			continue
		case *events.PlanCompleted:
			if t != nil {
				t.completed = true
			}
			continue
		case *events.TransponderSwitched:
			// The transition is a task of its own, so that a boot holds up no other service.
			noteBoot(lastLit[data.Service], data)
			t = nil
		}
		if t == nil || e.Seq != t.last()+1 {
			if !effects.IsWork(e.Data) {
				continue
			}
			t = &task{first: e}
			tasks = append(tasks, t)
		}
		st := t.newStep(e)
		t.steps = append(t.steps, st)
		if earlier := lastLit[st.service]; len(st.lit) > 0 && (earlier == nil || earlier.task != t) {
			lastLit[st.service] = st
		}
	}
	return tasks
}
