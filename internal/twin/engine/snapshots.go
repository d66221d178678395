package engine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"time"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

const (
	// SnapshotEvery is the least number of events between two snapshots.
	SnapshotEvery = 10_000
	// snapshotFormat is part of the checksum, so a release that changes the format ignores the
	// snapshots of another and makes its own.
	snapshotFormat = "flextwin snapshot 1"
)

// isSnapshotDue spaces snapshots by the state's size too, so they stay a fraction of the log.
func isSnapshotDue(s *state.State, last int64) bool {
	return s.Seq%SnapshotEvery == 0 && s.Seq-last >= 2*int64(s.ServiceCount())
}

func checksum(head events.Hash, data []byte) []byte {
	h := sha256.New()
	for _, part := range [][]byte{[]byte(snapshotFormat), head[:], data} {
		h.Write(part)
	}
	return h.Sum(nil)
}

// saveSnapshot only logs a failure: snapshots are a cache.
func (e *Engine) saveSnapshot(ctx context.Context, l *loaded) {
	data, err := fastjson.Marshal(l.state.Snapshot())
	if err == nil {
		err = e.Log.SaveSnapshot(ctx, l.branch, &Snapshot{l.state.Seq, data, checksum(l.head, data)})
	}
	if err != nil && ctx.Err() == nil {
		e.Logger.Warn().Err(err).Str("branch", l.branch.Name).Int64("seq", l.state.Seq).Msg("a snapshot was not saved")
	}
}

// latestSnapshot returns the last sound snapshot up to an event, or else the empty state.
func (e *Engine) latestSnapshot(ctx context.Context, b *Branch, through int64) (*loaded, error) {
	for through >= SnapshotEvery {
		stored, err := e.Log.Snapshot(ctx, b, through)
		if err != nil {
			return nil, err
		}
		if stored == nil {
			break
		}
		r, err := e.record(ctx, b, stored.Seq)
		var s *state.State
		if err == nil {
			s, err = openSnapshot(stored, r.Hash)
		}
		if err == nil {
			return &loaded{branch: b, state: s, head: r.Hash}, nil
		}
		e.Logger.Warn().Err(err).Str("branch", b.Name).Int64("seq", stored.Seq).Msg("a snapshot is ignored and will be made again")
		through = stored.Seq - 1
	}
	return &loaded{branch: b, state: state.New()}, nil
}

func openSnapshot(stored *Snapshot, head events.Hash) (*state.State, error) {
	if !bytes.Equal(stored.Checksum, checksum(head, stored.Data)) {
		return nil, errors.New("its checksum is wrong")
	}
	var snap state.Snapshot
	if err := fastjson.Unmarshal(stored.Data, &snap); err != nil {
		return nil, err
	}
	return state.Restore(&snap)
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
