package kernel_test

import (
	"errors"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestDecideReturnsTheQuestionUntilItHasAnAnswerThatFits(t *testing.T) {
	s, err := state.Restore(&state.Snapshot{Network: twintest.Operators()})
	twintest.Must(t, err)
	add := &events.AddService{Request: events.Request{From: "alder", To: "cedar", Slices: 1}}
	question := func(answers ...kernel.Answer) *kernel.Question {
		t.Helper()
		decided, err := kernel.Decide(s.Reader, s.Time, add, answers...)
		q, asks := errors.AsType[*kernel.Question](err)
		if !asks || decided != nil {
			t.Fatalf("got %v and %v, want only a question", decided, err)
		}
		return q
	}
	q := question()
	answer := q.Answer(domains.InProcess().Place(q.State, &q.Demand, &q.Constraints))
	decided, err := kernel.Decide(s.Reader, s.Time, add, answer)
	twintest.Must(t, err)
	atOnce, err := (&kernel.Runner{State: s}).Do(s.Time, "", add)
	twintest.Must(t, err)
	twintest.Same(t, "the decision with the answer, beside the Runner's", decided, atOnce)

	_ = question(answer) // its slot is taken by now
	answer.Final = true
	decided, err = kernel.Decide(s.Reader, s.Time, add, answer)
	twintest.Must(t, err)
	twintest.Same(t, "the reason", kernel.Refusal(decided[0]).Reason, events.ReasonConflict)
}
