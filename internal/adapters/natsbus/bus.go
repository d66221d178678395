// Package natsbus carries commands to the writers and events to their subscribers, over NATS.
package natsbus

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/wait"
)

const (
	commandPrefix = "flextwin.cmd."
	eventPrefix   = "flextwin.evt."
	streamName    = "FLEXTWIN"
	// clusterPatience is how long a start waits for JetStream on a cluster.
	clusterPatience = time.Minute
)

// Bus is a server's connection to NATS.
type Bus struct {
	conn *nats.Conn
	js   jetstream.JetStream
	log  zerolog.Logger
	// clustered is set once NATS has been seen to be a cluster.
	clustered atomic.Bool
	// confirm, if set, says whether requests may still be made.
	confirm func() error
}

// Connect connects to a NATS server that has JetStream, and stays connected through its restarts.
func Connect(ctx context.Context, url string, log zerolog.Logger, options ...nats.Option) (*Bus, error) {
	b, err := dial(url, log, append(options, nats.Name(serverConnection)))
	if err != nil {
		return nil, err
	}
	if err := b.prepare(ctx); err != nil {
		b.conn.Close()
		return nil, fmt.Errorf("connect to NATS: %w", explain(err))
	}
	return b, nil
}

func dial(url string, log zerolog.Logger, options []nats.Option) (*Bus, error) {
	conn, err := connect(url, append(options,
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond),
		// A NATS node that is frozen or cut off closes no connection.
		nats.PingInterval(2*time.Second), nats.MaxPingsOutstanding(3),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn().Err(err).Msg("NATS") }),
	))
	if err != nil {
		return nil, err
	}
	b := &Bus{conn: conn, log: log}
	if b.js, err = jetstream.New(conn, jetstream.WithPublishAsyncTimeout(5*time.Second)); err != nil {
		conn.Close()
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return b, nil
}

func explain(err error) error {
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, nats.ErrNoResponders) {
		return errors.New("it has no JetStream; start it with `nats-server -js`")
	}
	return err
}

// prepare makes what needs all of a cluster's nodes to be made, and waits for one that is still
// choosing its leaders.
func (b *Bus) prepare(ctx context.Context) error {
	for deadline := time.Now().Add(clusterPatience); ; {
		_, err := b.stream(ctx)
		if b.replicas() == 1 {
			return err
		}
		if err == nil {
			_, err = b.parcels(ctx)
		}
		if err == nil || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
			return err
		} else if time.Now().After(deadline) {
			return fmt.Errorf("%w; a cluster needs three nodes with JetStream", err)
		}
		if !wait.Pause(ctx, retryPause) {
			return ctx.Err()
		}
	}
}

// replicas is how many copies a new stream gets: on a cluster, enough to lose a node.
func (b *Bus) replicas() int {
	b.clustered.CompareAndSwap(false, b.conn.ConnectedClusterName() != "") // empty while reconnecting
	if b.clustered.Load() {
		return 3
	}
	return 1
}

// Close sends what is buffered, and disconnects.
func (b *Bus) Close() {
	_ = b.conn.FlushTimeout(time.Second) // with NATS gone there is nobody to send to
	b.conn.Close()
}

// Ping reports whether the connection is up.
func (b *Bus) Ping() error {
	if !b.conn.IsConnected() {
		if errors.Is(b.conn.LastError(), nats.ErrAuthorization) {
			return events.Unavailablef("NATS has turned this server away; once there are tokens, servers cannot share an embedded NATS and need an outside one")
		}
		return errNoConnection
	}
	if b.confirm != nil {
		return b.confirm()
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
			Duplicates: 5 * time.Second, Replicas: b.replicas(),
		})
	}
	return stream, err
}

var errNoConnection = events.Unavailablef("the connection to NATS is down")

// retryPause is the time before another try of what JetStream has refused.
const retryPause = 250 * time.Millisecond
