package emulator

import (
	"slices"
	"time"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/events/naming"
)

// do takes a batch. Commands that take no time are answered together, and others each when it ends.
func (e *emulator) do(batch *hardware.Batch) {
	deadline := time.Now().Add(time.Duration(batch.WithinMS * float64(time.Millisecond)))
	var results []hardware.Result
	e.mu.Lock()
	instant := e.Profile == Profile{} || e.driver.Speed == 0
	for i := 0; i < len(batch.Commands) && batch.Driver == e.driver.Driver; i++ {
		c := &batch.Commands[i]
		m, node := e.pendingFaultOf(c)
		switch {
		case m.Kind == hardware.LoseCommands:
		case m.Kind == hardware.RefuseCommands:
			results = append(results, hardware.Result{ID: c.ID, Failures: []hardware.Failure{*failure(node, hardware.Refused, "the command was refused")}})
		case m.Kind == hardware.DelayCommands || !instant:
			go e.doSlowly(batch.Driver, c, time.Duration(m.Delay), deadline)
		default:
			r, _ := e.carryOut(c, func([]hardware.Op) bool { return true })
			results = append(results, r)
		}
	}
	e.mu.Unlock()
	e.report(batch.Driver, results...)
}

func (e *emulator) doSlowly(driver string, c *hardware.Command, delay time.Duration, deadline time.Time) {
	e.mu.Lock()
	r, finished := e.carryOut(c, func(stage []hardware.Op) bool {
		taken := time.NewTimer(delay + e.onTheWall(e.duration(stage)))
		delay = 0
		e.mu.Unlock()
		select {
		case <-taken.C:
		case <-e.ctx.Done():
		}
		e.mu.Lock()
		return e.ctx.Err() == nil && e.driver.Driver == driver && time.Now().Before(deadline)
	})
	e.mu.Unlock()
	if finished {
		e.report(driver, r)
	}
}

func (e *emulator) report(driver string, results ...hardware.Result) {
	if len(results) > 0 {
		// The driver repeats a command whose result is lost.
		_ = wire.Publish(e.ctx, e.bus, hardware.DoneSubject, hardware.Results{Driver: driver, Results: results})
	}
}

// carryOut runs a command. Each stage takes effect at once, when await has let its time pass;
// await returns false if the command must be dropped.
func (e *emulator) carryOut(c *hardware.Command, await func([]hardware.Op) bool) (r hardware.Result, finished bool) {
	r.ID = c.ID
	for nth, stage := range c.Stages {
		if !await(stage) {
			return r, false
		}
		touched := map[string]bool{c.Service: true}
		for i := range stage {
			if f := e.operate(&stage[i]); f != nil {
				r.Failures = append(r.Failures, *f)
			}
			touched[naming.ServiceOf(stage[i].Entry.Lightpath)] = true
		}
		if c.Needs != nil && (nth == len(c.Stages)-1 || slices.ContainsFunc(stage, lights)) {
			e.circuit(c.Service).needs = *c.Needs
		}
		now := time.Now()
		for service := range touched {
			if service == c.Service {
				e.trace(service, now, &r)
			} else {
				e.trace(service, now, &hardware.Result{})
			}
		}
		if r.Failures != nil {
			break
		}
	}
	return r, true
}

func lights(op hardware.Op) bool { return op.Op == hardware.Set && op.Entry.Kind == hardware.Carrier }

func (e *emulator) operate(op *hardware.Op) *hardware.Failure {
	if op.Op == hardware.Degrade {
		e.degrade(op.Link, op.Degradation)
		return nil
	}
	if op.Op == hardware.Cut || op.Op == hardware.Splice {
		if l := e.links[op.Link]; l != nil {
			l.cut = op.Op == hardware.Cut
			e.alarm()
		}
		return nil
	}
	n := e.nodes[op.Node()]
	switch {
	case n == nil || n.isDown():
		return failure(op.Node(), hardware.Unreachable, "the node does not answer")
	case op.Op == hardware.Set:
		return e.set(n, op.Entry)
	case op.Op == hardware.Sweep:
		return e.sweep(n, op.Entry)
	case op.Op == hardware.Clear:
		e.clear(n, op.Entry)
		return nil
	case op.Op == hardware.Power && op.Pool != nil:
		return e.power(n, op.Pool)
	case op.Op == hardware.Boot:
		return nil // its time has passed
	}
	return failure(n.Name, hardware.Refused, "there is no operation %.80q", op.Op)
}

// duration is that of a stage's slowest operation. A laser goes out at once.
func (e *emulator) duration(stage []hardware.Op) (longest time.Duration) {
	for _, op := range stage {
		switch n := e.nodes[op.Node()]; {
		case n == nil || op.Op == hardware.Power:
		case op.Op == hardware.Boot:
			longest = max(longest, e.Profile.Boot)
		case op.Entry.Kind == hardware.CrossConnect:
			longest = max(longest, e.Profile.Switch)
		case op.Op == hardware.Sweep && len(n.carriers[op.Entry.Lightpath]) > 0:
			from := n.carriers[op.Entry.Lightpath][0]
			distance := max(1, from.FirstSlice-op.Entry.FirstSlice, op.Entry.FirstSlice-from.FirstSlice)
			longest = max(longest, time.Duration(distance)*e.Profile.Sweep)
		case op.Op != hardware.Clear:
			longest = max(longest, e.Profile.Tune)
		}
	}
	return longest
}
