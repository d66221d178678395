// Package negotiation gets the kernel's questions answered by the broker, away from main's writer.
//
// The broker talks to controllers that may be slow or silent. So the writer puts a command that has a question
// into a Queue, and goes on. The queue negotiates on a copy of the state, one command at a time, and hands the
// command back with the answers. The writer checks them against the present state: all of a path goes into one
// append, or none of it.
package negotiation

import (
	"context"

	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// Broker finds a demand its place across domains, and changes nothing. A domains.Federation is one.
type Broker interface {
	Place(*state.Reader, *state.Demand, *rmsa.Constraints) *domains.Outcome
}

// Ask puts all questions of a decision to a broker, unless ctx ends first, and closes them.
func Ask(ctx context.Context, b Broker, questions *kernel.Questions) (answers []kernel.Answer) {
	defer questions.Close()
	for q := questions.Next(nil); q != nil && ctx.Err() == nil; {
		outcome := b.Place(q.State, &q.Demand, &q.Constraints)
		answers = append(answers, q.Answer(outcome))
		q = questions.Next(outcome)
	}
	return answers
}

// Final marks answers as the last that will be asked for.
func Final(answers []kernel.Answer) []kernel.Answer {
	for i := range answers {
		answers[i].Final = true
	}
	return answers
}
