package natsbus

import (
	"context"
	"fmt"
	"strconv"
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

// relay copies the log to JetStream. It keeps its place there and not in the log, so a stream
// that was lost or cut short fills up again by itself.
type relay struct {
	*Bus
	from          engine.Log
	stream, notes jetstream.Stream    // stream is nil until the relay has found its place
	last          uint64              // the stream's last sequence number
	feeds         map[string]position // by branch name
	// reconnects is the connection's count when the place was found.
	reconnects uint64
	checked    time.Time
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
	if !r.claim.holds() {
		return false, errUnclaimed
	}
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
		after := max(r.feeds[b.Name].Seq, b.ForkSeq)
		if through := min(b.Seq, after+relayBatch); after < through {
			if err := r.publish(ctx, b, after, through); err != nil {
				return false, err
			}
			more = more || through < b.Seq
		}
	}
	return more, nil
}

// isInPlace notices a stream or notes that were lost while there was nothing to publish.
func (r *relay) isInPlace(ctx context.Context) bool {
	if time.Since(r.checked) < relayCheck {
		return true
	}
	r.checked = time.Now()
	info, err := r.stream.Info(ctx)
	if err != nil || info.State.LastSeq != r.last {
		return false
	}
	main, err := lastNoted(ctx, r.notes, events.Main)
	return err == nil && main.Seq == r.feeds[events.Main].Seq
}

func (r *relay) findPlace(ctx context.Context) (err error) {
	if r.notes, err = r.Bus.notes(ctx); err != nil {
		return err
	}
	noted, err := positions(ctx, r.notes, positionPrefix, lastNoted)
	if err != nil {
		return err
	}
	if r.stream, err = r.Bus.stream(ctx); err != nil {
		return err
	}
	info := r.stream.CachedInfo()
	if r.feeds, err = lastMessages(ctx, r.stream); err != nil {
		return err
	}
	r.last = info.State.LastSeq
	for name, at := range noted {
		r.feeds[name] = r.feeds[name].later(at, r.last)
	}
	// The log is read last, so that it has all that a predecessor has published.
	branches, err := r.from.Branches(ctx)
	if err != nil {
		return err
	}
	unnoted := len(noted) == 0 && info.State.Msgs < r.last
	for _, b := range branches {
		at := r.feeds[b.Name]
		has, err := at.isIn(ctx, r.from, b)
		if err != nil {
			return err
		}
		at.UID = b.UID
		if !has && at.StreamSeq > 0 {
			at.UID, unnoted = "", false // a stray
		}
		r.feeds[b.Name] = at
	}
	for _, b := range branches {
		if unnoted && r.feeds[b.Name].Seq == 0 {
			if r.feeds[b.Name], err = unnotedPosition(ctx, r.from, b, info); err != nil {
				return err
			}
		}
	}
	return r.correctNotes(ctx, noted)
}

// correctNotes comes before anything is published, as a note from a stream that was lost would seem true
// again once the new one is as long. Main always gets one, which shows that notes are kept.
func (r *relay) correctNotes(ctx context.Context, noted map[string]position) error {
	for name, at := range r.feeds {
		if old, has := noted[name]; at != old && (has || at.Seq > 0 || name == events.Main) {
			if err := r.note(ctx, name, at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *relay) note(ctx context.Context, branch string, at position) error {
	r.feeds[branch] = at
	body, err := fastjson.Marshal(at)
	if err == nil {
		_, err = r.js.Publish(ctx, positionPrefix+branch, body)
	}
	return err
}

// purgeStrays removes what the log does not have: the events of a branch that was deleted, or
// that belongs to another database or to a later state of this one.
func (r *relay) purgeStrays(ctx context.Context, branches []*engine.Branch) error {
	sound := make(map[string]bool, len(branches))
	for _, b := range branches {
		sound[b.Name] = r.feeds[b.Name].UID == b.UID && r.feeds[b.Name].Seq <= b.Seq
	}
	for name := range r.feeds {
		if sound[name] {
			continue
		}
		// The bound spares what a successor has published, should this relay be out of date.
		err := r.stream.Purge(ctx, jetstream.WithPurgeSubject(branchSubjects(name)), jetstream.WithPurgeSequence(r.last+1))
		if err == nil && name == events.Main {
			err = r.note(ctx, name, position{})
		} else if err == nil {
			err = r.notes.Purge(ctx, jetstream.WithPurgeSubject(positionPrefix+name))
		}
		if err != nil {
			return err
		}
		delete(r.feeds, name)
	}
	return nil
}

// publish sends a batch without waiting in between. Each message names the stream's sequence
// number that it must follow, so if one is lost all after it are refused, and no gap can open.
func (r *relay) publish(ctx context.Context, b *engine.Branch, after, through int64) error {
	records, err := r.from.Read(ctx, b, after, through)
	if err != nil || len(records) == 0 { // the branch has just been deleted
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
			r.last++
			if stored.Duplicate {
				return fmt.Errorf("JetStream took an event of %s for a duplicate", b.Name)
			}
		case err := <-ack.Err():
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	last := records[len(records)-1]
	return r.note(ctx, b.Name, position{b.UID, last.Seq, last.Hash, r.last})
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
