package postgres

import (
	"context"
	"errors"
	"math"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

// Rebuild drops the projections of a branch's own events and folds them again. It is one
// transaction, so a reader sees the old rows or the new and never a part.
//
// It locks the cursor only for the events that have been projected since it began. Until then
// the projections go on following the log, and no query waits.
func (s *Store) Rebuild(ctx context.Context, b *engine.Branch) error {
	p, err := s.newProjector(ctx, b.ID, b, cursorAtFork(b.ForkSeq))
	if err != nil {
		return err
	}
	return s.transactLong(ctx, func(t transaction) error {
		// The locks keep out a deletion of the branch, and another rebuild of it.
		var projected int64
		err := t.QueryRow(ctx, `
			SELECT coalesce((SELECT seq FROM projection_cursors WHERE branch_id = id), fork_seq)
			FROM branches, pg_advisory_xact_lock('branches'::regclass::integer, id::integer) WHERE id = $1 FOR KEY SHARE OF branches`, b.ID).Scan(&projected)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil // the branch has been deleted
		} else if err != nil {
			return err
		}
		meter := jobs.Step(ctx, "projecting branch "+b.Name+" again", b.Seq-b.ForkSeq)
		refold := func(after, through int64) (err error) {
			for ; err == nil && after < through; after += projectBatch {
				err = t.project(ctx, p, b, min(through, after+projectBatch))
				meter.Add(projectBatch)
			}
			return err
		}
		if err := t.deleteProjected(ctx, b.ID, math.MinInt64, projected); err != nil {
			return err
		}
		if err := refold(b.ForkSeq, projected); err != nil {
			return err
		}
		through, err := t.lockCursor(ctx, b.ID)
		through = max(through, b.Seq)
		if err == nil {
			err = t.deleteProjected(ctx, b.ID, projected, math.MaxInt64)
		}
		if err == nil {
			err = refold(projected, through)
		}
		if err != nil {
			return err
		}
		return t.moveCursor(ctx, p, through)
	})
}

// deleteProjected deletes the rows that were written for a branch's events with seq in (after, through].
func (t transaction) deleteProjected(ctx context.Context, branchID, after, through int64) error {
	for _, table := range projectionTables {
		seq := "seq"
		if table == "level_rows" {
			seq = "written_seq"
		}
		if _, err := t.Exec(ctx, `DELETE FROM `+table+` WHERE branch_id = $1 AND `+seq+` > $2 AND `+seq+` <= $3`, branchID, after, through); err != nil {
			return err
		}
	}
	return nil
}
