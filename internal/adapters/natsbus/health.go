package natsbus

import (
	"context"
	"errors"
	"net/netip"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/engine"
)

// Condition is what a doctor wants to know of NATS.
type Condition struct {
	Version string
	// Owner is the log to which the bus belongs, or zero.
	Owner engine.Identity
	// Clustered is set if the server is one of several, and Replicas is the event stream's copies.
	Clustered bool
	Replicas  int
	// Exposed is set if the connection crosses a network without TLS.
	Exposed bool
	// Unguarded is set if the server asks nobody for credentials.
	Unguarded bool
}

// Examine asks NATS how it is. It changes nothing, and Replicas is zero if there is no stream yet.
func (b *Bus) Examine(ctx context.Context) (Condition, error) {
	_, plain := b.conn.TLSConnectionState()
	remote, err := netip.ParseAddrPort(b.conn.ConnectedAddr())
	c := Condition{Version: b.conn.ConnectedServerVersion(), Exposed: plain != nil && err == nil && !remote.Addr().IsLoopback()}
	// A lone leaf node calls itself a cluster, by its own name.
	cluster := b.conn.ConnectedClusterName()
	c.Clustered = cluster != "" && cluster != b.conn.ConnectedServerName()
	c.Unguarded = !b.conn.AuthRequired() && b.conn.Opts.TLSCertCB == nil
	if _, err := b.js.AccountInfo(ctx); err != nil {
		return c, err
	}
	if notes, err := b.js.Stream(ctx, notesStream); err == nil {
		_, _ = readNote(ctx, notes, ownerSubject, &c.Owner) // a fault shows in the next call too
	}
	stream, err := b.js.Stream(ctx, streamName)
	if err == nil {
		c.Replicas = stream.CachedInfo().Config.Replicas
	} else if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = nil
	}
	return c, err
}

// DevicesAnswer reports whether any devices listen, in this account or another.
func (b *Bus) DevicesAnswer(ctx context.Context) (bool, error) {
	for _, subject := range []string{hardware.StatusSubject, probeSubject} {
		if _, err := b.Ask(ctx, subject, nil); !errors.Is(err, wire.ErrNobody) {
			return err == nil, err
		}
	}
	return false, nil
}
