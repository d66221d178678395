package natsbus

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Release 0.1.0 left no notes, and notes can be deleted. This file makes out what they would have said.

// unnotedOwner returns the id of the other log whose events the stream holds, or "" if there is none.
func (c *claim) unnotedOwner(ctx context.Context) (string, error) {
	// A server of 0.1.0 objects to nothing, but it does answer a command, even an empty one.
	answer, err := c.ask(ctx, commandPrefix+events.Main, nil)
	if err != nil {
		return "", err
	}
	if self, err := c.identify(ctx); err != nil {
		return "", err
	} else if answer != nil && !self.Served {
		return "", errInUse("a server that takes commands on it")
	}

	stream, err := c.bus.stream(ctx)
	if err != nil {
		return "", err
	}
	last, err := lastMessages(ctx, stream)
	if err != nil || len(last) == 0 {
		return "", err
	}
	branches, err := c.Log.Branches(ctx)
	if err != nil || slices.ContainsFunc(branches, func(b *engine.Branch) bool { return last[b.Name].UID == b.UID }) {
		return "", err
	}
	// A restored log has ids of its own, and may end before the stream does, but it begins alike.
	first, err := stream.GetMsg(ctx, stream.CachedInfo().State.FirstSeq)
	if err != nil {
		return "", err
	}
	name, at := positionOf(first)
	if i := slices.IndexFunc(branches, func(b *engine.Branch) bool { return b.Name == name }); i >= 0 {
		if has, err := at.isIn(ctx, c.Log, branches[i]); has || err != nil {
			return "", err
		}
	}
	if main, has := last[events.Main]; has {
		return main.UID, nil
	}
	return at.UID, nil
}

// unnotedPosition is for a branch of which a stream has no message left. What was recorded before the
// stream's last message came has been published, and has fallen to a limit or a purge.
func unnotedPosition(ctx context.Context, log engine.Log, b *engine.Branch, stream *jetstream.StreamInfo) (at position, err error) {
	at.UID = b.UID
	until := stream.State.LastTime
	if until.Unix() <= 0 && stream.Config.MaxAge > 0 { // NATS can forget it once the stream is empty
		until = time.Now().Add(-stream.Config.MaxAge)
	}
	for low, high := b.ForkSeq, b.Seq; low < high; {
		middle := (low + high + 1) / 2
		records, err := log.Read(ctx, b, middle-1, middle)
		if err != nil || len(records) == 0 {
			return at, errors.Join(err, engine.ErrStale)
		}
		if records[0].RecordedAt.After(until) {
			high = middle - 1
		} else {
			low, at = middle, position{b.UID, middle, records[0].Hash, stream.State.LastSeq}
		}
	}
	return at, nil
}
