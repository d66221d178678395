package natsbus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName = "FLEXTWIN"
	// notesStream has the last message on each subject under notePrefix: which log the bus belongs to, and
	// how far the relay has come. It is apart from the events, so that limits on those do not touch it.
	notesStream = "FLEXTWIN_NOTES"
	notePrefix  = serverPrefix + "note."
)

// stream returns the stream of events.
func (b *Bus) stream(ctx context.Context) (jetstream.Stream, error) {
	return b.openStream(ctx, eventsShare, jetstream.StreamConfig{
		Name: streamName, Subjects: []string{eventPrefix + ">"}, Description: "flextwin's events, relayed from its log",
		// The relay finds its place in the stream itself; ids need only cover a resend.
		Duplicates: 5 * time.Second,
	})
}

func (b *Bus) notes(ctx context.Context) (jetstream.Stream, error) {
	return b.openStream(ctx, notesShare, jetstream.StreamConfig{
		Name: notesStream, Subjects: []string{notePrefix + ">"}, Description: "whose events FLEXTWIN holds, and how far they go",
		MaxMsgsPerSubject: 1,
	})
}

// openStream creates a stream if it is not there. One that exists is left as it is, so an operator
// can set its limits and replicas.
func (b *Bus) openStream(ctx context.Context, s share, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := b.js.Stream(ctx, config.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	err = b.create(ctx, s, func(replicas int, maxBytes int64) (err error) {
		config.Replicas, config.MaxBytes = replicas, maxBytes
		stream, err = b.js.CreateStream(ctx, config)
		return err
	})
	if err == nil {
		return stream, nil
	}
	if made, absent := b.js.Stream(ctx, config.Name); absent == nil {
		return made, nil // another server was first
	}
	return nil, fmt.Errorf("create the stream %s: %w", config.Name, err)
}

// share is the size of a stream in an account that wants each to have one.
type share struct{ percent, mostBytes int64 }

var (
	eventsShare  = share{40, 1 << 30}
	parcelsShare = share{25, 1 << 30}
	workShare    = share{25, 1 << 30}
	notesShare   = share{5, 16 << 20}
)

// create makes a stream with enough copies to lose a node, where NATS allows that, and with no limit of
// size, where it allows that. Only a try can tell: the server that we talk to may be a leaf node.
func (b *Bus) create(ctx context.Context, s share, try func(replicas int, maxBytes int64) error) (err error) {
	for _, replicas := range []int{3, 1} {
		if err = try(replicas, 0); hasCode(err, server.JSStreamMaxBytesRequired) {
			var account *jetstream.AccountInfo
			if account, err = b.js.AccountInfo(ctx); err != nil {
				return err
			}
			size := s.of(account, replicas)
			// The server may have less room than the account, and does not say how much.
			for err = try(replicas, size); hasCode(err, server.JSStorageResourcesExceededErr) && size > 1<<20; err = try(replicas, size) {
				size /= 4
			}
		}
		if !hasCode(err, server.JSStreamReplicasNotSupportedErr, server.JSNoLimitsErr) {
			break
		}
	}
	return err
}

func (s share) of(account *jetstream.AccountInfo, replicas int) int64 {
	limits, copies := account.Limits, int64(replicas)
	if tier, tiered := account.Tiers["R"+strconv.Itoa(replicas)]; tiered {
		limits, copies = tier.Limits, 1 // a tier's limit is for one copy
	}
	size := s.mostBytes
	for _, limit := range []int64{limits.MaxStore / copies / 100 * s.percent, limits.StoreMaxStreamBytes} {
		if limit > 0 {
			size = min(size, limit)
		}
	}
	return size
}

func hasCode(err error, codes ...server.ErrorIdentifier) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, server.ErrorIdentifier(refusal.ErrorCode))
}
