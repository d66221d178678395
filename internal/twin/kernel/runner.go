package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

// The actors of events that nobody asked for.
const (
	ClockActor  = "clock"
	policyActor = "policy"
)

// PlannerActor is the actor of a built-in planner's events.
func PlannerActor(planner string) string { return "planner:" + planner }

// Runner drives a state through commands. A *Question, or an error that holds an *events.Problem, concerns one
// command, and the Runner can go on; after any other the state must be dropped.
type Runner struct {
	State *state.Tx
	// Emit, if set, is given each event once it has been applied.
	Emit func(events.Event) error
	// LeaveTriggers leaves triggers pending, for planners that listen elsewhere. Otherwise the
	// planners run here, before the next command, and the result is repeatable.
	LeaveTriggers bool
	// ManualClock says that time can wait for the planners. Triggers are then left only until the
	// clock moves or a timer fires, so that each is answered at its own time.
	ManualClock bool
	// LeavePlans leaves plans open, to be completed once devices have carried them out.
	LeavePlans bool
	// Scope goes into generated ids, so that those of two branches do not meet in a promotion.
	Scope int64
	// Lead and Boot give the bookings that state no lead time theirs; see LeadFor.
	Lead, Boot time.Duration
	// Tolerance is set on a clock that runs by itself. What fires later than that is recorded as late.
	Tolerance time.Duration
	// InProcess answers the broker's questions at once, unless UseAnswers was called. It is made when it is
	// needed, and may be passed on to the branch's next Runner, as it keeps its abstract links.
	InProcess *domains.Federation

	answers *answerSource
}

// Do carries out a valid command, after what falls due before it and with what it sets off.
// It returns the command's own events, and after them any trigger that it gave rise to. Only a sample
// of the traffic may have none.
func (r *Runner) Do(at time.Time, actor string, c events.Command) ([]events.Event, error) {
	if question := r.firstQuestion(at, c); question != nil {
		return nil, question
	}
	return r.do(at, actor, c)
}

func (r *Runner) do(at time.Time, actor string, c events.Command) ([]events.Event, error) {
	if advance, ok := c.(*events.AdvanceClock); ok {
		at = events.Instant(at.Add(time.Duration(advance.Duration)))
		if err := events.CheckTime(at); err != nil {
			return nil, err
		}
	}
	// A fork can inherit a trigger. Bad input changes nothing, so it must not set that off.
	if !r.LeaveTriggers && len(r.State.Pending()) > 0 {
		if _, err := r.Decide(at, c); err != nil {
			return nil, err
		}
	}
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	if add, ok := c.(*events.AddService); ok {
		c = r.complete(add)
	}
	decided, err := r.decideAndApply(at, actor, c)
	if err != nil || len(decided) == 0 {
		return nil, err
	}
	triggered, err := r.watch(Outcome(decided), marginTrigger(r.State.Reader, decided), compactionTrigger(r.State.Reader, Outcome(decided).Data))
	if err != nil {
		return nil, err
	}
	// A booking may start at once.
	return append(decided, triggered...), r.CatchUp(r.State.Time)
}

// complete fills in what a request leaves to the branch.
func (r *Runner) complete(add *events.AddService) *events.AddService {
	if add.ID != "" && !add.IsBooking() {
		return add
	}
	whole := *add
	if add.ID == "" {
		whole.ID = r.State.NewServiceID(r.Scope)
	}
	if add.IsBooking() && add.Lead == 0 {
		whole.Lead = LeadFor(r.State.Reader, r.Lead, r.Boot)
	}
	return &whole
}

// watch records the triggers that an event gives rise to. Any of them may be nil.
func (r *Runner) watch(cause events.Event, triggers ...*events.PlannerTriggered) (recorded []events.Event, err error) {
	for _, trigger := range triggers {
		if trigger != nil && err == nil {
			e := events.Event{Seq: r.State.Seq + 1, Time: r.State.Time, Actor: policyActor, Cause: cause.Seq, Data: trigger}
			recorded, err = append(recorded, e), r.apply(e)
		}
	}
	return recorded, err
}

// CatchUp answers the triggers that are pending, and fires the timers that are due by then, each at
// its own time.
func (r *Runner) CatchUp(to time.Time) error {
	for {
		if err := r.react(to); err != nil {
			return err
		}
		due, at := nextDue(r.State.Reader, to)
		if due == nil {
			return nil
		}
		if err := r.fire(due, Later(at, r.State.Time), to); err != nil {
			return err
		}
	}
}

func (r *Runner) fire(t *timer, at, now time.Time) error {
	if r.Tolerance == 0 || now.Sub(at) <= r.Tolerance {
		now = at
	}
	var fired []events.Event
	for _, data := range t.fire(r.State.Reader, at, now) {
		fired = append(fired, events.Event{Seq: r.State.Seq + 1, Time: at, Actor: ClockActor, Data: data})
		if err := r.apply(fired[len(fired)-1]); err != nil {
			return err
		}
	}
	if _, err := r.follow(fired); err != nil {
		return err
	}
	_, err := r.watch(fired[0], compactionTrigger(r.State.Reader, fired[0].Data))
	return err
}

// reactions each return what follows at once from the events of a command, a plan or a timer, which have
// been applied. What they return is recorded, and sets off no further reaction.
var reactions = []func(s *state.Reader, applied []events.Event) []events.Payload{afterStart, tellOfHitFlows, followWithPools, watchLoad}

// follow records the reactions to some events, and returns them after those.
func (r *Runner) follow(applied []events.Event) ([]events.Event, error) {
	all := applied
	for _, reactTo := range reactions {
		for _, data := range reactTo(r.State.Reader, applied) {
			e := events.Event{Seq: r.State.Seq + 1, Time: r.State.Time, Actor: policyActor, Cause: Outcome(applied).Seq, Data: data}
			if err := r.apply(e); err != nil {
				return nil, err
			}
			all = append(all, e)
		}
	}
	return all, nil
}

// Record applies and emits one event that needs no decision.
func (r *Runner) Record(at time.Time, actor string, data events.Payload) error {
	return r.apply(events.Event{Seq: r.State.Seq + 1, Time: at, Actor: actor, Data: data})
}

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// react answers the triggers that cannot be left while the state is brought up to a time.
func (r *Runner) react(to time.Time) error {
	for len(r.State.Pending()) > 0 && (!r.LeaveTriggers || r.ManualClock && (to.After(r.State.Time) || IsDue(r.State.Reader, to))) {
		t := r.State.Pending()[0]
		decided, err := r.decideAndApply(r.State.Time, PlannerActor(t.Planner), &events.RunPlanner{Planner: t.Planner, Trigger: t.Seq})
		if question, asks := errors.AsType[*Question](err); asks {
			return question
		}
		if err == nil && Refusal(decided[0]) != nil {
			err = Refusal(decided[0])
		}
		if err != nil {
			return fault(fmt.Errorf("%s could not answer event %d: %w", t.Planner, t.Seq, err))
		}
	}
	return nil
}

func (r *Runner) decideAndApply(at time.Time, actor string, c events.Command) ([]events.Event, error) {
	decided, err := r.Decide(at, c)
	if err != nil || len(decided) == 0 {
		return nil, err
	}
	if _, report := c.(*events.ReportHardware); r.LeavePlans && !report {
		if _, completes := decided[len(decided)-1].Data.(*events.PlanCompleted); completes {
			decided = decided[:len(decided)-1]
		}
	}
	for i := 0; err == nil && i < len(decided); i++ {
		decided[i].Actor = cmp.Or(decided[i].Actor, actor)
		err = r.apply(decided[i])
	}
	if err != nil {
		return nil, err
	}
	return r.follow(decided)
}

func (r *Runner) apply(e events.Event) error {
	if err := r.State.Apply(e); err != nil {
		return fault(fmt.Errorf("the decided event %d (%s) does not apply: %w", e.Seq, e.Data.EventType(), err))
	}
	if r.Emit == nil {
		return nil
	}
	return r.Emit(e)
}

// fault hides any Problem inside err: what went wrong is the kernel's doing, not the command's.
func fault(err error) error { return errors.New(err.Error()) }
