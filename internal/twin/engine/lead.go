package engine

import (
	"context"
	"time"
)

// term is an unbroken time for which this server holds main, or does not.
type term struct {
	ctx     context.Context
	end     context.CancelFunc
	leading bool
}

func (e *Engine) changeTermLocked(leading bool) {
	next := &term{leading: leading}
	next.ctx, next.end = context.WithCancel(e.ctx)
	last := e.term.Swap(next)
	if last != nil {
		last.end()
	}
	if leading {
		e.Logger.Info().Str("server", e.Log.ServerID()).Msg("this server holds main")
	} else if last != nil {
		e.Logger.Warn().Str("server", e.Log.ServerID()).Msg("this server has lost main")
	}
}

// Leads reports whether this server holds main, as far as it knows.
func (e *Engine) Leads() bool { return e.term.Load().leading }

// Lead runs a duty that only one server may have, each time that this one comes to hold main,
// until ctx ends. The duty's context ends when main is lost; if it returns sooner, it is run again.
func (e *Engine) Lead(ctx context.Context, duty func(context.Context)) {
	for ctx.Err() == nil && e.ctx.Err() == nil {
		t := e.term.Load()
		if t.leading {
			// Derived from the term, it has ended by the time that a renewal reports the loss.
			held, cancel := context.WithCancel(t.ctx)
			stop := context.AfterFunc(ctx, cancel)
			duty(held)
			stop()
			cancel()
		}
		sleep(ctx, time.Second, t.ctx.Done())
	}
}

// Confirm returns nil if no other server can have taken over the duty with this context. A
// server that wakes from a freeze does not know that until it has renewed its lease.
func (e *Engine) Confirm(duty context.Context) error {
	for asked := time.Now(); ; {
		r := e.renewal.Load()
		switch {
		case duty.Err() != nil:
			return duty.Err()
		case r.err != nil:
			return r.err
		case asked.Sub(r.at) < LeaseTrust:
			return nil
		}
		sleep(duty, LeaseLife, r.next)
	}
}
