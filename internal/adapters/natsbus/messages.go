package natsbus

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/adapters/wire"
)

// Ask implements wire.Asker.
func (b *Bus) Ask(ctx context.Context, subject string, body []byte) ([]byte, error) {
	if err := b.Ping(); err != nil {
		return nil, err
	}
	msg, err := b.pack(ctx, subject, body)
	if err == nil {
		msg, err = b.conn.RequestMsgWithContext(ctx, msg)
	}
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, wire.ErrNobody
	} else if err != nil {
		return nil, err
	}
	return b.unpack(ctx, msg)
}

// Publish implements wire.Bus.
func (b *Bus) Publish(ctx context.Context, subject string, body []byte) error {
	// The client would keep the message, and send it on connecting, whoever has the bus by then.
	if b.claim != nil && (!b.conn.IsConnected() || !b.claim.holds()) {
		return errUnclaimed
	}
	msg, err := b.pack(ctx, subject, body)
	if err != nil {
		return err
	}
	return b.conn.PublishMsg(msg)
}

// Listen implements wire.Bus.
func (b *Bus) Listen(ctx context.Context, subject string, handle func(body []byte, reply func([]byte))) error {
	err := b.subscribe(ctx, subject, "", func(msg *nats.Msg) {
		if ctx.Err() != nil {
			return
		}
		body, err := b.unpack(ctx, msg)
		if err != nil {
			b.log.Warn().Err(err).Str("subject", subject).Msg("a message was lost")
			return
		}
		handle(body, func(reply []byte) { b.respond(msg.Reply, reply) })
	})
	if err != nil {
		return err
	}
	return b.conn.Flush()
}

func (b *Bus) respond(subject string, reply []byte) {
	send := func() {
		msg, err := b.pack(context.Background(), subject, reply)
		if err == nil {
			err = b.conn.PublishMsg(msg)
		}
		if err != nil {
			b.log.Warn().Err(err).Msg("a reply was not sent")
		}
	}
	switch {
	case subject == "":
	case b.fits(reply):
		send()
	default:
		go send()
	}
}

func problemReply(err error) []byte {
	reply, _ := json.Marshal(events.AsProblem(err)) // a Problem is only text and numbers
	return reply
}

// subscribe hands on a subject's messages until ctx ends. Those that share a queue take turns.
func (b *Bus) subscribe(ctx context.Context, subject, queue string, handle nats.MsgHandler) error {
	sub, err := b.conn.QueueSubscribe(subject, queue, b.claim.guard(handle))
	if err == nil {
		context.AfterFunc(ctx, func() { _ = sub.Unsubscribe() }) // it fails only on a closed connection
	}
	return err
}
