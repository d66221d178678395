package natsbus

import (
	"context"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

var errNoConnection = events.Unavailablef("the connection to NATS is down")

// Serve takes the commands on flextwin.cmd.<branch> through a door, for a term of Engine.Lead.
func (b *Bus) Serve(term context.Context, e *engine.Engine, d Door) error {
	for _, subject := range d.subjects() {
		if err := b.door(term, e, subject, b.enter(d)); err != nil {
			return err
		}
	}
	if d.Embedded {
		return b.door(term, e, playPrefix+">", b.passOnReplays)
	}
	return nil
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
