package engine_test

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// watchedBroker stands for the controllers behind NATS. It fails the test if it is called from inside the
// kernel, or under the lock of main's writer.
type watchedBroker struct {
	*rig
	controllers *domains.Federation
	calls       atomic.Int64
	// meanwhile is called with each path that is found, before it is handed in.
	meanwhile func(call int64, found *domains.Outcome)
}

func newWatchedBroker(t *testing.T, meanwhile func(*watchedBroker, int64, *domains.Outcome)) *watchedBroker {
	b := &watchedBroker{rig: newRig(t, manual), controllers: domains.InProcess()}
	b.meanwhile = func(call int64, found *domains.Outcome) { meanwhile(b, call, found) }
	b.config.Broker = b
	b.restart()
	b.do(events.Main, &events.ImportTopology{Network: twintest.Operators()})
	return b
}

func (b *watchedBroker) Place(s *state.Reader, d *state.Demand, w *rmsa.Constraints) *domains.Outcome {
	if stack := string(debug.Stack()); strings.Contains(stack, "twin/kernel.") {
		b.t.Errorf("the kernel calls the broker:\n%s", stack)
	}
	ctx, cancel := context.WithTimeout(b.t.Context(), 20*time.Second)
	defer cancel()
	if _, _, err := b.MainHead(ctx); err != nil {
		b.t.Errorf("main cannot be read while the broker is asked: %v", err)
	}
	found := b.controllers.Place(s, d, w)
	if call := b.calls.Add(1); found.Reason == "" {
		b.meanwhile(call, found)
	}
	return found
}

// rival asks for the slot that the broker has found, on the first link of its path.
func (b *watchedBroker) rival(call int64, found *domains.Outcome) <-chan string {
	lp := found.Lightpaths[0]
	return b.submit(events.Main, "", &events.AddService{Request: events.Request{
		ID: fmt.Sprint("rival", call), From: lp.Route[0], To: lp.Route[1], Route: lp.Route[:2], FirstSlice: &lp.FirstSlice, Slices: 1, Pinned: true,
	}})
}

func across(id string) *events.AddService {
	return &events.AddService{Request: events.Request{ID: id, From: "alder", To: "cedar", Slices: 1}}
}

func (b *watchedBroker) cutUnder(id string) events.Command {
	s := b.state(events.Main, "")
	return &events.FailLink{LinkRef: events.LinkRef{Link: s.Lightpaths(s.Service(id))[0].LinkIDs[0]}}
}

func TestARequestThatIsAlwaysOvertakenIsRefusedAndNeverTakesTheLock(t *testing.T) {
	b := newWatchedBroker(t, func(b *watchedBroker, call int64, found *domains.Outcome) { <-b.rival(call, found) })
	b.wantProblem(<-b.submit(events.Main, "", across("late")), events.StatusRefused, "a domain changed before it was set up")
	twintest.Same(t, "the negotiations", b.calls.Load(), 4)
}

func TestNewCommandsWaitForARequestThatWasOvertakenTwice(t *testing.T) {
	last := make(chan (<-chan string), 1)
	b := newWatchedBroker(t, func(b *watchedBroker, call int64, found *domains.Outcome) {
		if reply := b.rival(call, found); call <= 2 {
			<-reply
		} else if call == 3 {
			last <- reply
		}
	})
	b.do(events.Main, across("late"))
	<-<-last
	b.wantServices(events.Main, "", "rival1 rival2 late")
}

func TestARestorationWhosePlansGoStaleNeverTakesTheLock(t *testing.T) {
	b := newWatchedBroker(t, func(b *watchedBroker, call int64, found *domains.Outcome) {
		if call == 2 || call == 3 { // both plans that are made beside the writer
			<-b.rival(call, found)
		}
	})
	b.do(events.Main, across("a"))
	b.do(events.Main, b.cutUnder("a"))
	twintest.Must(t, b.React(t.Context(), b.state(events.Main, "").Seq, b))
	twintest.Same(t, "the status", b.state(events.Main, "").Service("a").Status(), events.Up)
	twintest.Same(t, "the negotiations", b.calls.Load(), 4)
}

func TestAStepOfTheClockAsksTheBrokerForTheRestorationsThatItOwes(t *testing.T) {
	b := newWatchedBroker(t, func(*watchedBroker, int64, *domains.Outcome) {})
	b.do(events.Main, across("a"), across("b"))
	b.do(events.Main, b.cutUnder("a"))
	stepped, removed := b.submit(events.Main, "", advance(time.Hour)), b.submit(events.Main, "", &events.RemoveService{ID: "b"})
	twintest.Must(t, problem(<-stepped))
	twintest.Must(t, problem(<-removed))
	s := b.state(events.Main, "")
	twintest.Same(t, "the status", s.Service("a").Status(), events.Up)
	twintest.Same(t, "the time", s.Time, epoch.Add(time.Hour))
	twintest.Same(t, "the negotiations, with b's before its removal", b.calls.Load(), 4)
}

func TestAForkWaitsForARequestThatIsAtTheBroker(t *testing.T) {
	forked := make(chan (<-chan string), 1)
	b := newWatchedBroker(t, func(b *watchedBroker, _ int64, _ *domains.Outcome) {
		forked <- b.submit(events.Main, "", &events.CreateBranch{Name: "later"})
	})
	b.do(events.Main, across("a"))
	twintest.Must(t, problem(<-<-forked))
	b.wantServices("later", "", "a")
}
