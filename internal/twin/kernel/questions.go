package kernel

import (
	"iter"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Only the domains' controllers can place a service between domains, and Decide and Plan never call them.
// They return a Question, and the caller comes back with the Answer. A Runner is such a caller: where the
// controllers are plain code in this process, it has them answer at once.

// Question is the error of a decision or a plan that needs the broker to place a demand.
type Question struct {
	// State is the one to place it in. It has the earlier steps of a plan.
	State       *state.Reader
	Demand      state.Demand
	Constraints rmsa.Constraints
}

func (*Question) Error() string { return "the broker has yet to answer" }

// Answer is what the broker has found for a Question. It may be used on a later state, against which it is checked.
type Answer struct {
	// Final makes it a refusal if the answer does not fit that state. Otherwise the question is returned again.
	Final bool

	graph   *topology.Graph
	demand  state.Demand
	outcome *domains.Outcome
}

// Answer pairs the question with the broker's outcome.
func (q *Question) Answer(outcome *domains.Outcome) Answer {
	return Answer{graph: q.State.Graph, demand: q.Demand, outcome: outcome}
}

// answerSource is where a decision gets its answers.
type answerSource struct {
	// given has the caller's answers that have not been used. They are looked at unless ask is set.
	given []Answer
	// ask gets an answer for the very state of the question, or nil if there is none.
	ask func(*Question) *domains.Outcome
	// open is the first question that has had no answer. The rest of the decision is then of no use.
	open *Question
}

// answerTo uses up the first answer that is for a question's demand.
func (src *answerSource) answerTo(q *Question) (answer Answer, found bool) {
	switch {
	case src.open != nil:
		return Answer{}, false
	case src.ask != nil:
		answer = q.Answer(src.ask(q))
		answer.Final = true
		return answer, answer.outcome != nil
	}
	i := slices.IndexFunc(src.given, func(a Answer) bool { return a.demand == q.Demand })
	if i < 0 {
		return Answer{}, false
	}
	if answer = src.given[i]; answer.graph != q.State.Graph {
		answer.outcome = &domains.Outcome{Reason: events.ReasonConflict}
	}
	src.given = slices.Concat(src.given[:i], src.given[i+1:])
	return answer, true
}

// leaveOpen notes a question, and returns a refusal that lets the decision run to its end.
func (src *answerSource) leaveOpen(q *Question) offer {
	if src.open == nil {
		q.State = state.Begin(q.State).Reader // a plan goes on changing its own
		src.open = q
	}
	return offer{reason: events.ReasonDomain}
}

// unlessOpen returns the result of a decision, or the question that has made it void.
func unlessOpen[T any](src *answerSource, result T, err error) (T, error) {
	if src.open != nil {
		var none T
		return none, src.open
	}
	return result, err
}

// Questions returns the questions of one decision in turn. A restoration has one for each service between
// domains, and each depends on the answers before it. To start over for each would take quadratic time, so the
// decision is suspended at a question, and resumed with the answer.
type Questions struct {
	next    func() (*Question, bool)
	stop    func()
	outcome *domains.Outcome
}

func suspend(decision func(*answerSource)) *Questions {
	qs := &Questions{}
	qs.next, qs.stop = iter.Pull(func(yield func(*Question) bool) {
		decision(&answerSource{ask: func(q *Question) *domains.Outcome {
			if !yield(q) {
				return nil
			}
			return qs.outcome
		}})
	})
	return qs
}

// Next takes the outcome of the last question, which is nil at first. It returns the next one, or nil at the
// end. A question's state is valid until the next call.
func (qs *Questions) Next(outcome *domains.Outcome) *Question {
	qs.outcome = outcome
	q, _ := qs.next()
	return q
}

// Close drops the decision. It must be called.
func (qs *Questions) Close() { qs.stop() }

// PlanQuestions returns the questions that Plan has.
func PlanQuestions(s *state.Reader, planner string) *Questions {
	return suspend(func(src *answerSource) { _, _ = makePlan(s, planner, 0, src) }) // Plan says what is wrong
}

// Questions returns the questions that Do would have on the present state. They are worked out on a copy,
// so the Runner is free to go on.
func (r *Runner) Questions(at time.Time, c events.Command) *Questions {
	trial := r.onCopy()
	return suspend(func(src *answerSource) {
		trial.answers = src
		_, _ = trial.Do(at, "", c) // Do says what is wrong
	})
}

func (r *Runner) onCopy() *Runner {
	trial := *r
	trial.State, trial.Emit = state.Begin(r.State.Reader), nil
	return &trial
}

// UseAnswers is for a branch whose controllers are reached over a network. From here on the Runner has only
// these answers, and Do returns a Question where they are not enough. The command has then left no event,
// and has not moved the clock.
func (r *Runner) UseAnswers(answers []Answer) { r.answers = &answerSource{given: answers} }

// firstQuestion tries a command on a copy, if it could meet a question when it is half done. That is so on a
// manual clock, where the planners run between the timers.
func (r *Runner) firstQuestion(at time.Time, c events.Command) *Question {
	if r.answers == nil || r.answers.ask != nil || r.LeaveTriggers && !r.ManualClock {
		return nil
	}
	trial := r.onCopy()
	trial.UseAnswers(r.answers.given)
	_, _ = trial.do(at, "", c) // any other error comes again
	return trial.answers.open
}

// source returns the answers that the Runner was given, or else those of controllers in this process.
func (r *Runner) source() *answerSource {
	if r.answers != nil {
		return r.answers
	}
	if !r.State.Graph.Partition.IsDivided() {
		return &answerSource{}
	}
	if r.InProcess == nil {
		r.InProcess = domains.InProcess()
	}
	controllers := r.InProcess
	return &answerSource{ask: func(q *Question) *domains.Outcome { return controllers.Place(q.State, &q.Demand, &q.Constraints) }}
}

// Decide is the function Decide on the Runner's state, with its questions answered as Do would have them.
func (r *Runner) Decide(at time.Time, c events.Command) ([]events.Event, error) {
	src := r.source()
	decided, err := decide(r.State.Reader, at, c, src)
	return unlessOpen(src, decided, err)
}

// Plan is likewise the function Plan, on the Runner's state as it is at a time.
func (r *Runner) Plan(at time.Time, name string, trigger int64) (*events.SubmitPlan, error) {
	return makePlan(r.State.At(at), name, trigger, r.source())
}
