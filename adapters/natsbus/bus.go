// Package natsbus carries commands to the writers and events to their subscribers, over NATS.
package natsbus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

const (
	commandPrefix = "flextwin.cmd."
	eventPrefix   = "flextwin.evt."
	streamName    = "FLEXTWIN"
)

// Bus is a server's connection to NATS.
type Bus struct {
	conn *nats.Conn
	js   jetstream.JetStream
	log  zerolog.Logger
}

// Connect connects to a NATS server that has JetStream, and stays connected through its restarts.
func Connect(ctx context.Context, url string, log zerolog.Logger, options ...nats.Option) (*Bus, error) {
	conn, err := nats.Connect(url, append(options,
		nats.Name("flextwin"), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn().Err(err).Msg("NATS") }),
	)...)
	if err != nil {
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	b := &Bus{conn: conn, log: log}
	if b.js, err = jetstream.New(conn, jetstream.WithPublishAsyncTimeout(10*time.Second)); err == nil {
		_, err = b.stream(ctx)
	}
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, nats.ErrNoResponders) {
		err = errors.New("it has no JetStream; start it with `nats-server -js`")
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return b, nil
}

// Close sends what is buffered, and disconnects.
func (b *Bus) Close() {
	_ = b.conn.FlushTimeout(time.Second) // with NATS gone there is nobody to send to
	b.conn.Close()
}

// Ping reports whether the connection is up.
func (b *Bus) Ping() error {
	if !b.conn.IsConnected() {
		return errNoConnection
	}
	return nil
}

// stream returns the stream of events, and creates it if it is not there. One that exists is
// left as it is, so an operator can set its limits and replicas.
func (b *Bus) stream(ctx context.Context) (jetstream.Stream, error) {
	stream, err := b.js.Stream(ctx, streamName)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return b.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: streamName, Subjects: []string{eventPrefix + ">"}, Description: "flextwin's events, relayed from its log",
			// The relay finds its place in the stream itself; ids need only cover a resend.
			Duplicates: 5 * time.Second,
		})
	}
	return stream, err
}
