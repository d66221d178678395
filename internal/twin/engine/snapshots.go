package engine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/versions"
)

// SnapshotEvery is the least number of events between two snapshots.
const SnapshotEvery = 10_000

// isSnapshotDue spaces snapshots by the state's size too, so they stay a fraction of the log.
func isSnapshotDue(s *state.Reader, last int64) bool {
	return s.Seq%SnapshotEvery == 0 && s.Seq-last >= 2*int64(s.ServiceCount())
}

func checksum(head events.Hash, data []byte) []byte {
	h := sha256.New()
	h.Write(head[:])
	h.Write(data)
	return h.Sum(nil)
}

// NewSnapshot encodes a state, whose last event has the hash head.
func NewSnapshot(s *state.Reader, head events.Hash) (*Snapshot, error) {
	data, err := fastjson.Marshal(s.Snapshot())
	return &Snapshot{Seq: s.Seq, Version: versions.Snapshot, Data: data, Checksum: checksum(head, data)}, err
}

// Open is the inverse of NewSnapshot. It reads no other version, newer or older: a replay makes it anew.
func (stored *Snapshot) Open(head events.Hash) (*state.Tx, error) {
	if stored.Version != versions.Snapshot {
		return nil, fmt.Errorf("it has version %d, and this release reads only %d", stored.Version, versions.Snapshot)
	}
	if !bytes.Equal(stored.Checksum, checksum(head, stored.Data)) {
		return nil, errors.New("its checksum is wrong")
	}
	var snap state.Snapshot
	if err := fastjson.Unmarshal(stored.Data, &snap); err != nil {
		return nil, err
	}
	return state.Restore(&snap)
}

// saveSnapshot only logs a failure: snapshots are a cache.
func (e *Engine) saveSnapshot(ctx context.Context, l *loaded) {
	snap, err := NewSnapshot(l.state.Reader, l.head)
	if err == nil {
		err = e.Log.SaveSnapshot(ctx, l.branch, snap)
	}
	if err != nil && ctx.Err() == nil {
		e.Logger.Warn().Err(err).Str("branch", l.branch.Name).Int64("seq", l.state.Seq).Msg("a snapshot was not saved")
	}
}

// latestSnapshot returns the last sound snapshot up to an event, or else the empty state.
func (e *Engine) latestSnapshot(ctx context.Context, b *Branch, through int64) (*loaded, error) {
	for through > 0 {
		stored, err := e.Log.Snapshot(ctx, b, through)
		if err != nil {
			return nil, err
		}
		if stored == nil {
			break
		}
		r, err := e.record(ctx, b, stored.Seq)
		var s *state.Tx
		if err == nil {
			s, err = stored.Open(r.Hash)
		}
		if err == nil {
			return &loaded{branch: b, state: s, head: r.Hash}, nil
		}
		e.Logger.Warn().Err(err).Str("branch", b.Name).Int64("seq", stored.Seq).Msg("a snapshot is ignored and will be made again")
		through = stored.Seq - 1
	}
	return &loaded{branch: b, state: state.New()}, nil
}

// snapshotRound returns the follower that takes snapshots behind the writers' backs. It has
// only to load a branch that has passed a place for one.
func (e *Engine) snapshotRound() Round {
	passed := map[int64]int64{}
	return func(ctx context.Context) (bool, error) {
		branches, err := e.Log.Branches(ctx)
		for _, b := range branches {
			if due := b.Seq - b.Seq%SnapshotEvery; due > max(passed[b.ID], b.ForkSeq) {
				passed[b.ID] = due
				_, failed := e.load(ctx, b, due)
				err = errors.Join(err, failed)
			}
		}
		return false, err
	}
}

// snapshotPause is the least time between two rounds of snapshots.
const snapshotPause = time.Second
