package natsbus

import (
	"context"
	"errors"
	"net/netip"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// Relayed returns the last event of a branch that JetStream has, or zero.
func (b *Bus) Relayed(ctx context.Context, branch string) (int64, error) {
	stream, err := b.js.Stream(ctx, streamName)
	if err != nil {
		return 0, err
	}
	msg, err := stream.GetLastMsgForSubject(ctx, branchSubjects(branch))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	_, seq, _ := strings.Cut(msg.Header.Get(jetstream.MsgIDHeader), ":")
	return strconv.ParseInt(seq, 10, 64)
}

// Condition is what a doctor wants to know of NATS.
type Condition struct {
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
	c := Condition{Clustered: b.conn.ConnectedClusterName() != "", Exposed: plain != nil && err == nil && !remote.Addr().IsLoopback()}
	c.Unguarded = !b.conn.AuthRequired() && b.conn.Opts.TLSCertCB == nil
	if _, err := b.js.AccountInfo(ctx); err != nil {
		return c, err
	}
	stream, err := b.js.Stream(ctx, streamName)
	if err == nil {
		c.Replicas = stream.CachedInfo().Config.Replicas
	} else if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = nil
	}
	return c, err
}
