package natsbus

import (
	"regexp"
	"strings"

	"github.com/nats-io/nats.go"

	"flextwin/events"
)

var plainSubject = regexp.MustCompile(`^[^\s\pC.*>$][^\s\pC.*>]*(\.[^\s\pC.*>]+)*$`)

// Player publishes past events on a subject of the user's choice.
type Player struct {
	bus     Bus
	subject string
}

// NewPlayer connects to a NATS server, which needs no JetStream.
func NewPlayer(url, subject string, options ...nats.Option) (*Player, error) {
	switch {
	case len(subject) > 255 || !plainSubject.MatchString(subject):
		return nil, events.Invalidf("%.80q is no subject to publish on: use words joined by dots, with no space or wildcard", subject)
	case isOwnSubject(subject) && !strings.HasPrefix(subject, ReplayPrefix):
		return nil, events.Invalidf("%q is one of the server's own subjects, where the past would pass for the present; choose one under %s, or outside flextwin.", subject, ReplayPrefix)
	}
	conn, err := connect(url, append(options, nats.Name("flextwin replay"), nats.NoReconnect(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))) // Close returns the error
	if err != nil {
		return nil, err
	}
	return &Player{Bus{conn: conn}, subject}, nil
}

// Play publishes one event, written as on flextwin.evt.
func (p *Player) Play(r *events.Record) error {
	body, err := p.bus.eventBody(r)
	if err != nil {
		return err
	}
	return p.bus.conn.Publish(p.subject, body)
}

// Close disconnects once the NATS server has everything.
func (p *Player) Close() error {
	defer p.bus.conn.Close()
	if err := p.bus.conn.Flush(); err != nil {
		return err
	}
	return p.bus.conn.LastError()
}
