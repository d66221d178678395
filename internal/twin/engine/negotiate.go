package engine

import (
	"context"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// On main the broker talks to controllers that may be slow or silent, so it works beside the writer, on
// a copy of the state and one command at a time. The writer then decides the command with the broker's
// answer, which it checks against the present state: all of a path goes into one append, or none of it.

// errForBroker is the outcome of a command that the writer passes on to the broker.
var errForBroker = events.Unavailablef("the broker has yet to answer")

// brokerQueue is the commands that wait for the broker.
type brokerQueue struct {
	queue chan *submission

	mu sync.Mutex
	// services counts the commands by the service that they name. Any other for one of those waits its
	// turn too, so that a removal does not overtake its request.
	services map[string]int
}

func (d *brokerQueue) count(service string, change int) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	n := d.services[service] + change
	if d.services[service] = n; n == 0 {
		delete(d.services, service)
	}
	return n
}

func serviceOf(c events.Command) string {
	switch c := c.(type) {
	case *events.AddService:
		return c.ID
	case *events.ResizeService:
		return c.ID
	case *events.RemoveService:
		return c.ID
	}
	return ""
}

// brokerResult is the broker's answer to one command. As a Placer it gives that answer again.
type brokerResult struct {
	graph   *topology.Graph
	demand  state.Demand
	outcome *domains.Outcome
	// from is asked the first time.
	from domains.Placer
}

func (d *brokerResult) Place(s *state.Reader, demand *state.Demand, w *rmsa.Constraints) *domains.Outcome {
	if d.outcome == nil {
		d.graph, d.demand, d.outcome = s.Graph, *demand, d.from.Place(s, demand, w)
	}
	if d.graph != s.Graph || d.demand != *demand {
		return &domains.Outcome{Reason: events.ReasonConflict}
	}
	return d.outcome
}

// holds reports whether a deal is still good for a command.
func (d *brokerResult) holds(s *state.Reader, now time.Time, c events.Command) bool {
	defer domains.Lend(s, d)()
	decided, err := kernel.Decide(s, now, c)
	if err != nil {
		return events.AsProblem(err).Status != events.StatusFailed
	}
	refusal := kernel.Refusal(kernel.Outcome(decided))
	return refusal == nil || refusal.Reason != events.ReasonConflict
}

// placerFor returns who places a command's service across domains, or nil if the command must go to the broker.
// After kernel.PlanAttempts deals that came too late, the writer waits for the domains itself.
func (g *group) placerFor(sub *submission, now time.Time) domains.Placer {
	s, service := g.at.state, serviceOf(sub.command)
	switch {
	case sub.verdict == nil && service != "" && (g.passedOn[service] || g.brokerQueue.count(service, 0) > 0):
	case sub.attempts > kernel.PlanAttempts || !kernel.NeedsBroker(s.Reader, sub.command) || !sub.isPermitted(s.Reader):
		return g.Placer
	case sub.brokerResult != nil && sub.brokerResult.holds(s.Reader, now, sub.command):
		return sub.brokerResult
	}
	if g.passedOn == nil {
		g.passedOn = map[string]bool{}
	}
	g.passedOn[service] = true
	return nil
}

// passOn puts a command on the docket, or tells the broker to try again.
func (w *writer) passOn(sub *submission) {
	if sub.verdict != nil {
		sub.tell(true)
		return
	}
	w.sendAway(sub)
	sub.verdict = make(chan bool, 1)
	sub.onDecided(func() { sub.tell(false) })
	w.brokerQueue.count(serviceOf(sub.command), +1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed {
		sub.fail(errClosed)
		return
	}
	select {
	case w.brokerQueue.queue <- sub:
	default:
		w.brokerQueue.count(serviceOf(sub.command), -1)
		sub.fail(events.Overloadedf("%d commands are waiting for the broker", cap(w.brokerQueue.queue)))
	}
}

// tell lets the broker go on from a command that the writer is through with.
func (sub *submission) tell(again bool) {
	select {
	case sub.verdict <- again:
	default:
	}
}

// runBroker works through the docket until the engine closes.
func (e *Engine) runBroker() {
	for {
		select {
		case sub := <-e.brokerQueue.queue:
			for again := true; again; again = <-sub.verdict {
				if sub.attempts, sub.brokerResult = sub.attempts+1, nil; sub.attempts <= kernel.PlanAttempts {
					sub.brokerResult = e.negotiate(sub.command)
				}
				e.enqueue(sub)
			}
			e.brokerQueue.count(serviceOf(sub.command), -1)
		case <-e.ctx.Done():
			for len(e.brokerQueue.queue) > 0 {
				(<-e.brokerQueue.queue).fail(errClosed)
			}
			return
		}
	}
}

// negotiate returns nil if the command needs no deal, or if the writer must find out what is wrong.
func (e *Engine) negotiate(c events.Command) *brokerResult {
	var s *state.Reader
	var now time.Time
	ctx, cancel := context.WithTimeout(e.ctx, commitLimit)
	defer cancel()
	if err := e.withMain(ctx, func(l *loaded) {
		if kernel.NeedsBroker(l.state.Reader, c) {
			s, now = l.state.Freeze(), e.now(l.branch, l.state.Time)
		}
	}); err != nil || s == nil {
		return nil
	}
	d := &brokerResult{from: e.Placer}
	domains.Lend(s, d)
	if e.withTimeout(e.ctx, func() int64 { return 0 }, func() error {
		_, err := kernel.Decide(s, now, c)
		return err
	}) != nil {
		return nil
	}
	return d
}
