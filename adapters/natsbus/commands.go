package natsbus

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/twin/engine"
)

var errNoConnection = events.Unavailablef("the connection to NATS is down")

// Serve hands the commands on flextwin.cmd.<branch> to an engine, for a term of Engine.Lead.
func (b *Bus) Serve(term context.Context, e *engine.Engine) error {
	// The wildcard takes in subjects of more tokens too, so that they get an error and not silence.
	return b.door(term, e, commandPrefix+">", func(msg *nats.Msg) {
		if isParcel(msg) {
			go b.submit(e, msg)
		} else {
			b.submit(e, msg)
		}
	})
}

func (b *Bus) submit(e *engine.Engine, msg *nats.Msg) {
	raw, err := b.unpack(context.Background(), msg)
	var m events.Message
	if err == nil {
		m, err = events.ParseMessage(raw)
	}
	if err != nil {
		reply, _ := json.Marshal(events.AsProblem(err)) // a Problem is only text and numbers
		b.respond(msg.Reply, reply)
		return
	}
	e.Submit(strings.TrimPrefix(msg.Subject, commandPrefix), m, func(reply []byte) { b.respond(msg.Reply, reply) })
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

// Send implements engine.Sender.
func (b *Bus) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	if err := events.CheckBranchName(branch); err != nil {
		return nil, err
	}
	if err := b.Ping(); err != nil {
		return nil, err
	}
	msg, err := b.pack(ctx, commandPrefix+branch, m.Encode())
	if err != nil {
		return nil, err
	}
	reply, err := b.conn.RequestMsgWithContext(ctx, msg)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, events.Unavailablef("no writer is listening on NATS")
	} else if err != nil {
		return nil, events.Unavailablef("no reply came over NATS: %v", err)
	}
	return b.unpack(ctx, reply)
}
