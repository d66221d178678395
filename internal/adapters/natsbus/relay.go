package natsbus

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	fastjson "github.com/goccy/go-json"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// relayBatch is how many events of one branch are published before the next has its turn.
const relayBatch = 1024

// relayCheck is how often the relay looks whether the stream is still as it left it.
const relayCheck = 2 * time.Second

// relay copies the log to JetStream. It keeps no cursor of its own: a branch's last message
// says where to go on, so a stream that was lost or cut short fills up again by itself.
type relay struct {
	*Bus
	from   engine.Log
	stream jetstream.Stream // nil until the relay has found its place
	last   uint64           // the stream's last sequence number
	feeds  map[string]feed  // by branch name
	// reconnects is the connection's count when the place was found.
	reconnects uint64
	checked    time.Time
}

// feed is how far one branch has been published.
type feed struct {
	uid string
	seq int64
}

// Relay returns the engine.Round that publishes each branch's own events, in order. It is for one
// server at a time; while a second overlaps with it, the stream refuses the one that is behind.
func (b *Bus) Relay(from engine.Log) engine.Round {
	r := &relay{Bus: b, from: from}
	return func(ctx context.Context) (bool, error) {
		more, err := r.round(ctx)
		if err != nil {
			r.stream = nil
		}
		return more, err
	}
}

func (r *relay) round(ctx context.Context) (more bool, err error) {
	if reconnects := r.conn.Stats().Reconnects; r.stream == nil || reconnects != r.reconnects || !r.isInPlace(ctx) {
		if err := r.findPlace(ctx); err != nil {
			return false, err
		}
		r.reconnects = reconnects
	}
	branches, err := r.from.Branches(ctx)
	if err != nil {
		return false, err
	}
	if err := r.purgeStrays(ctx, branches); err != nil {
		return false, err
	}
	for _, b := range branches {
		after := max(r.feeds[b.Name].seq, b.ForkSeq)
		if through := min(b.Seq, after+relayBatch); after < through {
			if err := r.publish(ctx, b, after, through); err != nil {
				return false, err
			}
			r.feeds[b.Name], more = feed{b.UID, through}, more || through < b.Seq
		}
	}
	return more, nil
}

// isInPlace notices a stream that was lost while there was nothing to publish.
func (r *relay) isInPlace(ctx context.Context) bool {
	if time.Since(r.checked) < relayCheck {
		return true
	}
	r.checked = time.Now()
	info, err := r.stream.Info(ctx)
	return err == nil && info.State.LastSeq == r.last
}

func branchSubjects(branch string) string { return eventPrefix + branch + ".>" }

func (r *relay) findPlace(ctx context.Context) (err error) {
	if r.stream, err = r.Bus.stream(ctx); err != nil {
		return err
	}
	info, err := r.stream.Info(ctx, jetstream.WithSubjectFilter(eventPrefix+">"))
	if err != nil {
		return err
	}
	r.last, r.feeds = info.State.LastSeq, map[string]feed{}
	for subject := range info.State.Subjects {
		branch, _, _ := strings.Cut(strings.TrimPrefix(subject, eventPrefix), ".")
		if _, found := r.feeds[branch]; found {
			continue
		}
		if r.feeds[branch], err = feedOf(ctx, r.stream, branch); err != nil {
			return err
		}
	}
	return nil
}

// feedOf reads the id of a branch's last message. The feed is zero if there is none.
func feedOf(ctx context.Context, stream jetstream.Stream, branch string) (feed, error) {
	msg, err := stream.GetLastMsgForSubject(ctx, branchSubjects(branch))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return feed{}, nil
	} else if err != nil {
		return feed{}, err
	}
	uid, seqText, _ := strings.Cut(msg.Header.Get(jetstream.MsgIDHeader), ":")
	seq, _ := strconv.ParseInt(seqText, 10, 64) // a message that is not ours has no branch's uid
	return feed{uid, seq}, nil
}

// purgeStrays removes what the log does not have: the events of a branch that was deleted, or
// that belongs to another database or to a later state of this one.
func (r *relay) purgeStrays(ctx context.Context, branches []*engine.Branch) error {
	sound := make(map[string]bool, len(branches))
	for _, b := range branches {
		sound[b.Name] = r.feeds[b.Name].uid == b.UID && r.feeds[b.Name].seq <= b.Seq
	}
	for name := range r.feeds {
		if !sound[name] {
			// The bound spares what a successor has published, should this relay be out of date.
			if err := r.stream.Purge(ctx, jetstream.WithPurgeSubject(branchSubjects(name)), jetstream.WithPurgeSequence(r.last+1)); err != nil {
				return err
			}
			delete(r.feeds, name)
		}
	}
	return nil
}

// publish sends a batch without waiting in between. Each message names the stream's sequence
// number that it must follow, so if one is lost all after it are refused, and no gap can open.
func (r *relay) publish(ctx context.Context, b *engine.Branch, after, through int64) error {
	records, err := r.from.Read(ctx, b, after, through)
	if err != nil {
		return err
	}
	acks := make([]jetstream.PubAckFuture, len(records))
	for i := range records {
		body, err := r.eventBody(&records[i])
		if err != nil {
			return err
		}
		acks[i], err = r.js.PublishMsgAsync(&nats.Msg{
			Subject: eventPrefix + b.Name + "." + records[i].Type, Data: body,
			Header: nats.Header{
				jetstream.MsgIDHeader:           {b.UID + ":" + strconv.FormatInt(records[i].Seq, 10)},
				jetstream.ExpectedLastSeqHeader: {strconv.FormatUint(r.last+uint64(i), 10)},
			},
		})
		if err != nil {
			return err
		}
	}
	for _, ack := range acks {
		select {
		case stored := <-ack.Ok():
			if r.last++; stored.Duplicate {
				return fmt.Errorf("JetStream took an event of %s for a duplicate", b.Name)
			}
		case err := <-ack.Err():
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// eventBody writes an event as a message. One that is too large goes with `"data":null`, and
// its subscribers fetch it over HTTP.
func (b *Bus) eventBody(r *events.Record) ([]byte, error) {
	body, err := fastjson.Marshal(r)
	if err != nil || b.fits(body) && len(body) <= maxEventBytes {
		return body, err
	}
	bare := *r
	bare.Data = nil
	return fastjson.Marshal(&bare)
}
