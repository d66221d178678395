package natsbus

import (
	"context"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// listenDuring hands on a subject's requests for as long as a term of Engine.Lead lasts.
//
// Only main's holder listens, and in no queue group: NATS would go on giving a frozen member its
// share for minutes. A frozen holder gets copies of what its successor carries out, and must not
// carry them out again when it wakes, so each request waits until the term is confirmed.
func (b *Bus) listenDuring(term context.Context, e *engine.Engine, subject string, handle nats.MsgHandler) error {
	sub, err := b.conn.Subscribe(subject, b.claim.guard(func(msg *nats.Msg) {
		switch err := e.Confirm(term); {
		case term.Err() != nil:
			b.respond(msg.Reply, problemReply(events.Unavailablef("the server is handing main over")))
		case err != nil:
			b.respond(msg.Reply, problemReply(err))
		default:
			handle(msg)
		}
	}))
	if err != nil {
		return err
	}
	context.AfterFunc(term, func() { _ = sub.Drain() }) // it fails only on a closed connection
	if b.conn.IsConnected() {
		_ = b.conn.Flush() // otherwise the subscription is made on connecting
	}
	return nil
}

// During returns the same connection for a term of Engine.Lead: it makes a request only once the
// term is confirmed. A driver that wakes from a freeze would otherwise greet its successor's
// devices, and take them away from it.
func (b *Bus) During(term context.Context, e *engine.Engine) *Bus {
	during := *b
	during.confirm = func() error { return e.Confirm(term) }
	return &during
}
