package natsbus

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

const positionPrefix = notePrefix + "relayed." // + branch

// position is the last event of a branch that has been published. The branch's last message tells it, and so
// does a note, which is still there when a limit or a purge has taken the message.
type position struct {
	UID  string      `json:"uid"`
	Seq  int64       `json:"seq"`
	Hash events.Hash `json:"hash"`
	// StreamSeq is its message's number. A stream that has not come so far has been lost since.
	StreamSeq uint64 `json:"stream_seq"`
}

// isIn reports whether the event is one of a branch's own. By its hash it is found in a restored log too,
// and is not mistaken for another that has got its number after the database was taken back in time.
func (p position) isIn(ctx context.Context, log engine.Log, b *engine.Branch) (bool, error) {
	if p.Seq <= b.ForkSeq || p.Seq > b.Seq {
		return false, nil
	}
	records, err := log.Read(ctx, b, p.Seq-1, p.Seq)
	return len(records) == 1 && records[0].Hash == p.Hash, err
}

func positionOf(msg *jetstream.RawStreamMsg) (branch string, p position) {
	_ = json.Unmarshal(msg.Data, &p) // a message that is not ours is in no branch
	p.UID, _, _ = strings.Cut(msg.Header.Get(jetstream.MsgIDHeader), ":")
	p.StreamSeq = msg.Sequence
	return branchOf(msg.Subject, eventPrefix), p
}

func branchOf(subject, prefix string) string {
	branch, _, _ := strings.Cut(strings.TrimPrefix(subject, prefix), ".")
	return branch
}

func branchSubjects(branch string) string { return eventPrefix + branch + ".>" }

// lastMessage returns a zero position if the stream has no message of the branch.
func lastMessage(ctx context.Context, stream jetstream.Stream, branch string) (p position, err error) {
	msg, err := stream.GetLastMsgForSubject(ctx, branchSubjects(branch))
	if err == nil {
		_, p = positionOf(msg)
	} else if errors.Is(err, jetstream.ErrMsgNotFound) {
		err = nil
	}
	return p, err
}

func lastNoted(ctx context.Context, notes jetstream.Stream, branch string) (p position, err error) {
	_, err = readNote(ctx, notes, positionPrefix+branch, &p)
	return p, err
}

func lastMessages(ctx context.Context, stream jetstream.Stream) (map[string]position, error) {
	return positions(ctx, stream, eventPrefix, lastMessage)
}

// positions reads that of each branch which has a subject in a stream.
func positions(ctx context.Context, stream jetstream.Stream, prefix string,
	read func(context.Context, jetstream.Stream, string) (position, error),
) (map[string]position, error) {
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
	if err != nil {
		return nil, err
	}
	all := map[string]position{}
	for subject := range info.State.Subjects {
		branch := branchOf(subject, prefix)
		if _, found := all[branch]; !found {
			if all[branch], err = read(ctx, stream, branch); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// later returns a noted position in place of p if it is further on, in a stream that ends at last.
func (p position) later(noted position, last uint64) position {
	if p.StreamSeq < noted.StreamSeq && noted.StreamSeq <= last {
		return noted
	}
	return p
}

// Relayed returns the last event of a branch that JetStream has been given, or zero.
func (b *Bus) Relayed(ctx context.Context, branch string) (int64, error) {
	notes, err := b.js.Stream(ctx, notesStream)
	if err != nil {
		return 0, err
	}
	noted, err := lastNoted(ctx, notes, branch)
	if err != nil {
		return 0, err
	}
	stream, err := b.js.Stream(ctx, streamName)
	if err != nil {
		return 0, err
	}
	last, err := lastMessage(ctx, stream, branch)
	return last.later(noted, stream.CachedInfo().State.LastSeq).Seq, err
}
