package engine_test

import (
	"context"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// gatedLog holds each look-up of a refused request until the test lets it go.
type gatedLog struct {
	engine.Log
	arrived chan chan struct{}
}

func (l gatedLog) AwaitingRemoval(ctx context.Context, b *engine.Branch, services []string) ([]string, error) {
	gate := make(chan struct{})
	l.arrived <- gate
	<-gate
	return l.Log.AwaitingRemoval(ctx, b, services)
}

func TestConcurrentDuplicatesOfARefusedRequestsRemovalGetOneReply(t *testing.T) {
	r := newRig(t, manual)
	log := gatedLog{r.store, make(chan chan struct{})}
	r.config.Log = log
	r.restart()
	r.wantProblem(<-r.submit(events.Main, "", twintest.Add("wide", 9)), events.StatusRefused, "needs 9 slices")

	first, firstGate := r.submit(events.Main, "c", &events.RemoveService{ID: "wide"}), <-log.arrived
	second, secondGate := r.submit(events.Main, "c", &events.RemoveService{ID: "wide"}), <-log.arrived
	close(firstGate)
	reply := <-first
	close(secondGate)
	twintest.Must(t, problem(reply))
	twintest.Same(t, "the duplicate's reply", <-second, reply)
}
