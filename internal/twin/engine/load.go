package engine

import (
	"context"
	"errors"
	"fmt"

	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/versions"
)

// load rebuilds a branch's state as of an event, from the latest snapshot that is sound. It
// leaves snapshots behind wherever it had to replay far.
func (e *Engine) load(ctx context.Context, b *Branch, through int64) (*loaded, error) {
	l, err := e.latestSnapshot(ctx, b, through)
	if err != nil {
		return nil, err
	}
	saved := l.state.Seq
	err = replay(ctx, e.Log, l, through, func() {
		if isSnapshotDue(l.state.Reader, saved) {
			saved = l.state.Seq
			e.saveSnapshot(ctx, l)
		}
	})
	if err != nil {
		return nil, err
	}
	if through >= b.ForkSeq {
		l.state.SetTime(kernel.Later(l.state.Time, b.Start))
	}
	return l, nil
}

// Load rebuilds a branch's state as of an event, as an engine does, for a reader that has only the log.
func Load(ctx context.Context, log Log, b *Branch, through int64) (*state.Tx, error) {
	l, err := (&Engine{Config: Config{Log: log}}).load(ctx, b, through)
	if err != nil {
		return nil, err
	}
	return l.state, nil
}

// Damaged is the error for an event of a branch's history that does not replay.
func Damaged(b *Branch, seq int64, err error) error {
	return fmt.Errorf("branch %s does not replay at event %d: %s; run `flextwin verify`", b.Name, seq, err.Error())
}

// Replay rebuilds a branch's state from its first event, with no snapshot.
func Replay(ctx context.Context, log Log, b *Branch) (*state.Tx, error) {
	l := &loaded{branch: b, state: state.New()}
	return l.state, replay(ctx, log, l, b.Seq, func() {})
}

func replay(ctx context.Context, log Log, l *loaded, through int64, afterEach func()) error {
	err := scanDecoded(ctx, log, l.branch, l.state.Seq, through, func(d *decoded) error {
		if errors.Is(d.err, versions.ErrNewer) {
			return fmt.Errorf("branch %s: %w", l.branch.Name, d.err)
		}
		if d.err == nil {
			d.err = l.state.Replay(d.event)
		}
		if d.err != nil {
			return Damaged(l.branch, d.record.Seq, d.err)
		}
		l.head = d.record.Hash
		afterEach()
		return nil
	})
	if err == nil && l.state.Seq < through {
		return Damaged(l.branch, l.state.Seq+1, errMissing)
	}
	return err
}
