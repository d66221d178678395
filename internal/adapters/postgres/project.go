package postgres

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

var projectionTables = []string{"service_rows", "link_rows", "level_rows"}

// projectBatch is how many events are projected in one transaction.
const projectBatch = 4096

// Project is an engine.Round that moves every lagging branch's projections on by one batch.
// They follow the log and not JetStream: rows and cursor then commit together, so each event
// is projected exactly once.
func (s *Store) Project(ctx context.Context) (more bool, err error) {
	lagging, err := queryBranches(ctx, s.pool(ctx),
		`WHERE b.head_seq > coalesce((SELECT seq FROM projection_cursors WHERE branch_id = b.id), b.fork_seq)`)
	for _, b := range lagging {
		reached, failed := s.projectNext(ctx, b, engine.Segment{BranchID: b.ID, BranchName: b.Name, After: b.ForkSeq, Through: b.Seq})
		more, err = more || reached < b.Seq, errors.Join(err, failed)
	}
	return more, err
}

// catchUp projects what a query needs, so that an answer covers every acknowledged command.
func (s *Store) catchUp(ctx context.Context, b *engine.Branch, through int64) error {
	for _, part := range b.Within(0, through) {
		var reached int64
		err := s.pool(ctx).QueryRow(ctx, `SELECT coalesce(max(seq), 0) FROM projection_cursors WHERE branch_id = $1`, part.BranchID).Scan(&reached)
		for err == nil && reached < part.Through {
			if part.Through-reached > projectBatch {
				jobs.Step(ctx, "projecting branch "+part.BranchName, part.Through-part.After).Add(int(max(0, reached-part.After)))
			}
			reached, err = s.projectNext(ctx, b, part)
		}
		if err != nil {
			return classify(err)
		}
	}
	return nil
}

// cursor is how far a branch's own events have been projected, and the uptime.Open of that moment.
type cursor struct {
	seq  int64
	open []byte
}

func cursorAtFork(seq int64) cursor { return cursor{seq, []byte("{}")} }

// projectNext projects one batch of the events that a branch wrote. They are a part of the history
// of b, which is that branch or a descendant.
func (s *Store) projectNext(ctx context.Context, b *engine.Branch, part engine.Segment) (reached int64, err error) {
	p, err := s.projectors.take(ctx, part.BranchID)
	if err != nil {
		return 0, err
	}
	defer func() {
		if err != nil {
			p = nil // it may have stopped inside an event
		}
		s.projectors.release(part, p)
	}()
	at := cursorAtFork(part.After)
	err = s.pool(ctx).QueryRow(ctx, `SELECT seq, open FROM projection_cursors WHERE branch_id = $1`, part.BranchID).Scan(&at.seq, &at.open)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return 0, classify(err)
	}
	if at.seq >= part.Through {
		return at.seq, nil
	}
	if p, err = s.resumeProjector(ctx, p, part.BranchID, b, at); err != nil {
		if _, gone := s.Branch(ctx, part.BranchName); gone != nil && events.AsProblem(gone).Reason == events.ReasonNotFound {
			p = nil
			return part.Through, nil // the branch has been deleted
		}
		return 0, err
	}
	err = s.transact(ctx, func(t transaction) error {
		// Rows and cursor can be lost together in a crash, and are then made again.
		if _, err := t.Exec(ctx, `SET LOCAL synchronous_commit = off`); err != nil {
			return err
		}
		switch reached, err = t.lockCursor(ctx, part.BranchID); {
		case errors.Is(err, pgx.ErrNoRows):
			reached = part.Through // the branch has been deleted
			return nil
		case err != nil || reached != at.seq: // another server was quicker
			return err
		}
		reached = min(part.Through, at.seq+projectBatch)
		if err := t.project(ctx, p, b, reached); err != nil {
			return err
		}
		return t.moveCursor(ctx, p, reached)
	})
	return reached, err
}

func (t transaction) lockCursor(ctx context.Context, branchID int64) (seq int64, err error) {
	err = t.QueryRow(ctx, `
		INSERT INTO projection_cursors AS c SELECT id, fork_seq FROM branches WHERE id = $1 FOR KEY SHARE
		ON CONFLICT (branch_id) DO UPDATE SET seq = c.seq RETURNING seq`, branchID).Scan(&seq)
	return seq, err
}

// project writes the rows of the events from the projector's last up to one.
func (t transaction) project(ctx context.Context, p *projector, b *engine.Branch, through int64) error {
	rows, err := p.fold(ctx, t, b, through)
	if err != nil {
		return err
	}
	for i, table := range projectionTables {
		if err := rows[i].copyTo(ctx, t, table); err != nil {
			return err
		}
	}
	return nil
}

func (t transaction) moveCursor(ctx context.Context, p *projector, through int64) error {
	open, err := json.Marshal(p.uptime.Open())
	if err == nil {
		_, err = t.Exec(ctx, `UPDATE projection_cursors SET seq = $2, open = $3 WHERE branch_id = $1`, p.branchID, through, open)
	}
	return err
}

// Lags says how far each branch's projections are behind.
func (s *Store) Lags(ctx context.Context) ([]projections.Lag, error) {
	rows, _ := s.pool(ctx).Query(ctx, `
		SELECT b.name, b.head_seq, coalesce(c.seq, b.fork_seq), b.head_seq - coalesce(c.seq, b.fork_seq),
		       (SELECT coalesce(max(n.seq), 0) FROM segments s JOIN snapshots n
		        ON n.branch_id = s.source_id AND n.seq <= s.through_seq WHERE s.branch_id = b.id)
		FROM branches b LEFT JOIN projection_cursors c ON c.branch_id = b.id ORDER BY b.id`)
	lags, err := pgx.CollectRows(rows, pgx.RowToStructByPos[projections.Lag])
	return lags, classify(err)
}
