// Package natsbus carries commands to the writers and events to their subscribers, over NATS.
package natsbus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/wait"
)

const (
	commandPrefix = "flextwin.cmd."
	eventPrefix   = "flextwin.evt."
	// clusterPatience is how long a start waits for JetStream on a cluster.
	clusterPatience = time.Minute
	// The pauses before another try to connect. The second follows a refusal, which NATS logs each time.
	reconnectPause, refusedPause = 250 * time.Millisecond, 2 * time.Second
)

// Bus is a server's connection to NATS.
type Bus struct {
	conn *nats.Conn
	js   jetstream.JetStream
	log  zerolog.Logger
	// turnedAway is set from a refusal of the credentials until the next connection.
	turnedAway *atomic.Bool
	failed     chan error
	// claim is nil unless the bus has been claimed for a log.
	claim *claim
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

func dial(url string, log zerolog.Logger, options []nats.Option) (b *Bus, err error) {
	b = &Bus{log: log, turnedAway: new(atomic.Bool), failed: make(chan error, 1)}
	b.conn, err = connect(url, append(options,
		// Credentials are refused for a while when they are being changed, or when what checks them is down.
		nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(), nats.CustomReconnectDelay(b.reconnectDelay),
		// A NATS node that is frozen or cut off closes no connection.
		nats.PingInterval(2*time.Second), nats.MaxPingsOutstanding(3),
		nats.ErrorHandler(b.hearError),
		nats.ReconnectHandler(func(*nats.Conn) { b.turnedAway.Store(false) }),
		// The client does not connect again after an error that it does not know.
		nats.NoCallbacksAfterClientClose(),
		nats.ClosedHandler(func(conn *nats.Conn) { b.fail(fmt.Errorf("NATS has ended the connection: %w", conn.LastError())) }),
	))
	if err != nil {
		return nil, err
	}
	if b.js, err = jetstream.New(b.conn, jetstream.WithPublishAsyncTimeout(5*time.Second)); err == nil {
		err = checkVersion(b.conn.ConnectedServerVersion())
	}
	if err != nil {
		b.conn.Close()
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return b, nil
}

// The oldest NATS that will do. Before it, consumers were made in another way.
const oldestMajor, oldestMinor = 2, 9

func checkVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil && (major < oldestMajor || major == oldestMajor && minor < oldestMinor) {
		return fmt.Errorf("it has version %s, and flextwin needs NATS %d.%d or newer", version, oldestMajor, oldestMinor)
	}
	return nil
}

func (b *Bus) hearError(_ *nats.Conn, _ *nats.Subscription, err error) {
	if !errors.Is(err, nats.ErrAuthorization) {
		b.log.Warn().Err(err).Msg("NATS")
	} else if !b.turnedAway.Swap(true) {
		b.log.Warn().Err(err).Msg("NATS refuses the credentials; trying again until it takes them")
	}
}

func (b *Bus) reconnectDelay(int) time.Duration {
	if b.turnedAway.Load() {
		return refusedPause
	}
	return reconnectPause
}

// Failed yields an error once the bus is of no more use, and the process had better end.
func (b *Bus) Failed() <-chan error { return b.failed }

func (b *Bus) fail(err error) {
	select {
	case b.failed <- err:
	default: // the first cause is the one to tell
	}
}

func explain(err error) error {
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, nats.ErrNoResponders) {
		return errors.New("it has no JetStream; start it with `nats-server -js`")
	}
	return err
}

// prepare makes what needs all of a cluster's nodes to be made. It waits for a cluster that is still
// choosing its leaders, and for a leaf node that has not reached its hub.
func (b *Bus) prepare(ctx context.Context) error {
	alone := b.conn.ConnectedClusterName() == ""
	for deadline := time.Now().Add(clusterPatience); ; {
		stream, err := b.stream(ctx)
		if err == nil {
			_, err = b.notes(ctx)
		}
		if err == nil && stream.CachedInfo().Config.Replicas > 1 {
			_, err = b.parcels(ctx)
		}
		if err == nil || alone || isFinal(err) {
			return err
		} else if time.Now().After(deadline) {
			return fmt.Errorf("%w; a cluster needs three nodes with JetStream", err)
		}
		if !wait.Pause(ctx, retryPause) {
			return ctx.Err()
		}
	}
}

// isFinal reports whether JetStream has refused something that it would refuse again.
func isFinal(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.Code == http.StatusBadRequest && !hasCode(err, server.JSClusterNoPeersErrF) && !isOutdone(err) ||
		hasCode(err, server.JSNotEnabledErr, server.JSNotEnabledForAccountErr, server.JSStorageResourcesExceededErr)
}

// Close sends what is buffered, and disconnects.
func (b *Bus) Close() {
	b.claim.end()
	_ = b.conn.FlushTimeout(time.Second) // with NATS gone there is nobody to send to
	b.conn.Close()
}

// Ping reports whether the connection is up, and may be used.
func (b *Bus) Ping() error {
	switch {
	case !b.conn.IsConnected() && b.turnedAway.Load():
		return events.Unavailablef("NATS has turned this server away; check its credentials. " +
			"Once there are tokens, servers cannot share an embedded NATS and need an outside one")
	case !b.conn.IsConnected():
		return errNoConnection
	case !b.claim.holds():
		return errUnclaimed
	case b.confirm != nil:
		return b.confirm()
	}
	return nil
}

var errNoConnection = events.Unavailablef("the connection to NATS is down")

// retryPause is the time before another try of what JetStream has refused.
const retryPause = 250 * time.Millisecond
