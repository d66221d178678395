package natsbus

import (
	"context"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/events/strict"
	"flextwin/internal/twin/engine"
	"flextwin/internal/words"
)

// Serve takes the commands on flextwin.cmd.<branch> through a door, for a term of Engine.Lead.
func (b *Bus) Serve(term context.Context, e *engine.Engine, d Door) error {
	for _, subject := range d.subjects() {
		if err := b.listenDuring(term, e, subject, b.enter(d)); err != nil {
			return err
		}
	}
	if d.Embedded {
		return b.listenDuring(term, e, playPrefix+">", b.passOnReplays)
	}
	return nil
}

// Door is how clients' commands get from NATS to a writer.
type Door struct {
	Gate *access.Gate
	// Embedded says that this process runs the NATS server, and so can trust who it says has sent a command.
	Embedded bool
	// Submit takes a command that has been let in, as engine.Engine.Submit does.
	Submit func(branch string, m events.Message, reply func([]byte))
	// TurnedAway is told of a command that has not.
	TurnedAway func(*events.Problem)
}

// subjects lists where commands arrive. The wildcard takes in subjects of more tokens too, so
// that they get an error and not silence.
func (d Door) subjects() []string {
	if d.Embedded {
		return []string{commandPrefix + ">", verifiedPrefix + ">"}
	}
	return []string{commandPrefix + ">"}
}

// enter returns the handler of a door's subjects.
func (b *Bus) enter(d Door) nats.MsgHandler {
	submit := func(msg *nats.Msg) {
		branch, m, err := b.admit(d, msg)
		if err != nil {
			p := events.AsProblem(err)
			d.TurnedAway(p)
			b.respond(msg.Reply, problemReply(p))
			return
		}
		d.Submit(branch, m, func(reply []byte) { b.respond(msg.Reply, reply) })
	}
	return func(msg *nats.Msg) {
		if isOwnSubject(msg.Reply) {
			d.TurnedAway(events.Invalidf("the reply subject is one of the server's own"))
			return
		}
		readInOrder(msg, engine.MainPatience, func() { submit(msg) })
	}
}

// readInOrder returns once a command has been read, so that the next cannot overtake it. For a large one it
// waits no longer than patience, and leaves the rest to be done beside the subscription.
func readInOrder(msg *nats.Msg, patience time.Duration, read func()) {
	if !isParcel(msg) && len(msg.Data) < strict.Large {
		read()
		return
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		read()
	}()
	select {
	case <-done:
	case <-time.After(patience):
	}
}

// isOwnSubject reports whether a subject is the server's or NATS's, where no client may have anything published.
func isOwnSubject(subject string) bool {
	return strings.HasPrefix(subject, "flextwin.") || strings.HasPrefix(subject, "$")
}

// admit finds out who has sent a command before it reads any of it.
func (b *Bus) admit(d Door, msg *nats.Msg) (branch string, m events.Message, err error) {
	var caller *access.Caller
	if rest, verified := strings.CutPrefix(msg.Subject, verifiedPrefix); verified {
		var id string
		id, branch, _ = strings.Cut(rest, ".")
		caller, err = d.Gate.Holder(id)
	} else {
		branch = strings.TrimPrefix(msg.Subject, commandPrefix)
		caller, err = d.Gate.Authenticate(context.Background(), access.Bearer(header(msg, "Authorization")))
	}
	if err == nil {
		err = caller.Spend()
	}
	var raw []byte
	if err == nil {
		raw, err = b.unpack(context.Background(), msg)
	}
	if err == nil {
		m, err = events.ParseMessage(raw)
	}
	if err == nil {
		err = caller.Admit(&m)
	}
	return words.ComposeName(branch), m, err
}

// header ignores the case of a name, as HTTP does and NATS does not.
func header(msg *nats.Msg, name string) string {
	for key, values := range msg.Header {
		if strings.EqualFold(key, name) && len(values) > 0 {
			return values[0]
		}
	}
	return ""
}
