package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// planBuilder gathers the steps of a plan, with the state after them.
type planBuilder struct {
	trial *state.Tx
	steps []events.Step
	// answers is set for a plan that may place services between domains.
	answers *answerSource
}

func newPlanBuilder(s *state.Reader) *planBuilder { return &planBuilder{trial: state.Begin(s)} }

// requestOf returns the request that would give a service its place after the steps so far.
func (w *planBuilder) requestOf(svc *state.Service) *resolvedRequest {
	a := requestOf(w.trial.Reader, svc)
	a.answers = w.answers
	return a
}

// mark returns the function that takes back all steps which are added from here on.
func (w *planBuilder) mark() (rollback func()) {
	savepoint, steps := w.trial.Savepoint(), len(w.steps)
	return func() {
		w.trial.Rollback(savepoint)
		w.steps = w.steps[:steps]
	}
}

// try adds some steps, or none if one of them does not fit.
func (w *planBuilder) try(steps ...events.Step) error {
	d, rollback := &draft{trial: w.trial, at: w.trial.Time}, w.mark()
	for i := range steps {
		if err := d.step(&steps[i]); err != nil {
			rollback()
			return err
		}
	}
	w.steps = append(w.steps, steps...)
	return nil
}

// tryEach adds those of some steps that fit, and returns the services of the others, each once.
func (w *planBuilder) tryEach(steps []events.Step) (dropped []string) {
	if w.try(steps...) == nil {
		return nil
	}
	for _, step := range steps {
		if w.try(step) != nil && !slices.Contains(dropped, step.Service) {
			dropped = append(dropped, step.Service)
		}
	}
	return dropped
}

// withoutHarm leaves out the steps that would push a lightpath under its threshold or break a
// service's shape, and those that needed them. It is for planners that move lightpaths without
// regard to either, or that order their steps only after they have found the places.
func withoutHarm(s *state.Reader, steps []events.Step) (kept []events.Step, dropped []string) {
	if !mayHarm(s, steps) {
		return steps, nil
	}
	w := newPlanBuilder(s)
	dropped = w.tryEach(steps)
	return w.steps, dropped
}

func mayHarm(s *state.Reader, steps []events.Step) bool {
	return s.Policy.CountsNeighbours() || slices.ContainsFunc(steps, func(step events.Step) bool {
		return s.Service(step.Service) != nil && s.Service(step.Service).Shape != ""
	})
}
