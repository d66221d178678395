package whatif

import (
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// On main a planner works beside the writer, so time passes and requests slip in between a trigger and
// its plan. Were the other world's planners quicker, its lightpaths would lie elsewhere from the first
// such request on, and that would be mistaken for an effect of the change. So they replay the
// recorded latency.

// lag is a stretch of the actual history in which a planner owed an answer, by sequence numbers.
type lag struct {
	// from is the command or timer that gave rise to the first trigger, and until the last answer.
	from, until int64
	// seen has the states on which plans were made, and submitted the events with which they came in.
	seen, submitted []int64
	// matters is set once time has passed in it, or something else has happened.
	matters bool
}

// lagFinder collects the lags of a history. Off main, and in an import, none matters.
type lagFinder struct {
	lags     []lag
	owed     []state.Trigger
	origin   int64 // the last command or timer
	attempts int   // at the oldest trigger
	now      time.Time
}

func (f *lagFinder) add(e events.Event) {
	if len(f.owed) > 0 {
		f.extend(&f.lags[len(f.lags)-1], e)
	}
	// A timer that is due at once fires with the event before it.
	if e.Cause == 0 && (e.Actor != kernel.ClockActor || e.Time.After(f.now)) {
		f.origin = e.Seq
	}
	f.now = e.Time
	for _, planner := range woken(e.Data) {
		// A trigger that follows from a plan goes on with that plan's lag.
		if len(f.lags) == 0 || f.lags[len(f.lags)-1].until < f.origin {
			f.lags = append(f.found(), lag{from: f.origin})
		}
		f.lags[len(f.lags)-1].until = math.MaxInt64
		f.owed = append(f.owed, state.Trigger{Seq: e.Seq, Planner: planner})
	}
}

// found returns the lags that matter, or have no end.
func (f *lagFinder) found() []lag {
	if last := len(f.lags) - 1; last >= 0 && len(f.owed) == 0 && !f.lags[last].matters {
		return f.lags[:last]
	}
	return f.lags
}

func (f *lagFinder) extend(l *lag, e events.Event) {
	planner, seen, stands := "", int64(0), true
	switch data := e.Data.(type) {
	case *events.ClockAdvanced, *events.HardwareConfirmed:
		l.matters = l.matters || e.Time.After(f.now)
		return
	case *events.PlanStarted:
		planner, seen = data.Planner, data.Seen
	case *events.PlanProposed:
		planner, seen = data.Planner, data.Seen
	case *events.PlanRejected:
		planner, seen, stands = data.Planner, data.Seen, false
	}
	l.matters = l.matters || e.Time.After(f.now) || e.Cause == 0
	i := slices.Index(f.owed, state.Trigger{Seq: e.Cause, Planner: planner})
	if i < 0 {
		return
	}
	if f.attempts++; f.attempts <= kernel.PlanAttempts { // else the writer made it on the spot
		l.seen = append(l.seen, seen)
	}
	l.submitted = append(l.submitted, e.Seq)
	if stands {
		f.owed, f.attempts = slices.Delete(f.owed, i, i+1), 0
	}
	if len(f.owed) == 0 {
		l.until = e.Seq
	}
}

// woken returns the planners of which an event is a trigger.
func woken(event events.Payload) []string {
	switch data := event.(type) {
	case *events.LinkFailed:
		return data.Planners
	case *events.LinkRepaired:
		return data.Planners
	case *events.LinkDegraded, *events.LinkMended:
		return effects.Quality(data).Planners
	case *events.PlannerTriggered:
		return []string{data.Planner}
	}
	return nil
}

// pacer holds the other world's planners back during each lag. They take their own triggers, the oldest
// first, look at their world when the actual ones looked, and submit when those did.
type pacer struct {
	runner *kernel.Runner
	ahead  []lag
	draft  *events.SubmitPlan
}

// newPacer begins at the runner's state, which may be within a lag.
func newPacer(runner *kernel.Runner, lags []lag) *pacer {
	for len(lags) > 0 && lags[0].until <= runner.State.Seq {
		lags = lags[1:]
	}
	runner.LeaveTriggers = len(lags) > 0 && lags[0].from <= runner.State.Seq
	return &pacer{runner: runner, ahead: lags}
}

// before is given each actual event before the other world is.
func (p *pacer) before(e events.Event) error {
	if len(p.ahead) == 0 || p.ahead[0].from != e.Seq {
		return nil
	}
	// A timer that opens the lag must not fire, and be answered, ahead of it.
	err := p.runner.CatchUp(e.Time.Add(-time.Nanosecond))
	p.runner.LeaveTriggers = true
	return err
}

// after is given each actual event once the other world has had it.
func (p *pacer) after(e events.Event) error {
	if !p.runner.LeaveTriggers {
		return nil
	}
	l := &p.ahead[0]
	if _, submits := slices.BinarySearch(l.submitted, e.Seq); submits {
		if err := p.submit(e.Time); err != nil {
			return err
		}
	}
	if e.Seq == l.until {
		p.ahead, p.runner.LeaveTriggers = p.ahead[1:], false
		return p.runner.CatchUp(p.runner.State.Time)
	}
	return p.look(e.Seq, e.Time)
}

// look drafts a plan, if an actual planner made one on the state after an event.
func (p *pacer) look(seq int64, at time.Time) (err error) {
	if !p.runner.LeaveTriggers {
		return nil
	}
	if _, looks := slices.BinarySearch(p.ahead[0].seen, seq); !looks {
		return nil
	}
	if err := p.runner.CatchUp(at); err != nil || len(p.runner.State.Pending()) == 0 {
		return err
	}
	first := p.runner.State.Pending()[0]
	p.draft, err = p.runner.Plan(at, first.Planner, first.Seq)
	return err
}

// submit hands the draft in, which may be stale by now and then leaves its trigger pending. Without
// a draft, the plan is made on the spot.
func (p *pacer) submit(at time.Time) error {
	if err := p.runner.CatchUp(at); err != nil || len(p.runner.State.Pending()) == 0 {
		return err
	}
	first := p.runner.State.Pending()[0]
	var c events.Command = &events.RunPlanner{Planner: first.Planner, Trigger: first.Seq}
	if p.draft != nil && p.draft.Trigger == first.Seq && p.draft.Planner == first.Planner {
		c = p.draft
	}
	p.draft = nil
	_, err := p.runner.Do(at, kernel.PlannerActor(first.Planner), c)
	return err
}

// hurry has the planners answer what they owe, in a lag too.
func (p *pacer) hurry() error {
	defer func(leave bool) { p.runner.LeaveTriggers = leave }(p.runner.LeaveTriggers)
	p.runner.LeaveTriggers = false
	return p.runner.CatchUp(p.runner.State.Time)
}
