package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
)

var projectionTables = []string{"service_rows", "link_rows"}

// projectBatch is how many events are projected in one transaction.
const projectBatch = 4096

// Project is an engine.Round that moves every lagging branch's projections on by one batch.
// They follow the log and not JetStream: rows and cursor then commit together, so each event
// is projected exactly once.
func (s *Store) Project(ctx context.Context) (more bool, err error) {
	lagging, err := queryBranches(ctx, s.pool,
		`WHERE b.head_seq > coalesce((SELECT seq FROM projection_cursors WHERE branch_id = b.id), b.fork_seq)`)
	for _, b := range lagging {
		reached, failed := s.projectNext(ctx, b.ID, b, b.Seq)
		more, err = more || reached < b.Seq, errors.Join(err, failed)
	}
	return more, err
}

// catchUp projects what a query needs, so that an answer covers every acknowledged command.
func (s *Store) catchUp(ctx context.Context, b *engine.Branch, through int64) error {
	for _, part := range b.Within(0, through) {
		var reached int64
		err := s.pool.QueryRow(ctx, `SELECT coalesce(max(seq), 0) FROM projection_cursors WHERE branch_id = $1`, part.BranchID).Scan(&reached)
		for err == nil && reached < part.Through {
			reached, err = s.projectNext(ctx, part.BranchID, b, part.Through)
		}
		if err != nil {
			return classify(err)
		}
	}
	return nil
}

// projectNext projects one batch of the events that a branch wrote. They are read through b,
// which is that branch or a descendant.
func (s *Store) projectNext(ctx context.Context, branchID int64, b *engine.Branch, through int64) (reached int64, err error) {
	err = s.transact(ctx, func(t transaction) error {
		// Rows and cursor can be lost together in a crash, and are then made again.
		if _, err := t.Exec(ctx, `SET LOCAL synchronous_commit = off`); err != nil {
			return err
		}
		after, err := t.lockCursor(ctx, branchID)
		if errors.Is(err, pgx.ErrNoRows) {
			reached = through // the branch has been deleted
			return nil
		} else if err != nil {
			return err
		}
		reached = max(after, min(through, after+projectBatch))
		return t.project(ctx, branchID, b, after, reached)
	})
	return reached, err
}

func (t transaction) lockCursor(ctx context.Context, branchID int64) (seq int64, err error) {
	err = t.QueryRow(ctx, `
		INSERT INTO projection_cursors AS c SELECT id, fork_seq FROM branches WHERE id = $1 FOR KEY SHARE
		ON CONFLICT (branch_id) DO UPDATE SET seq = c.seq RETURNING seq`, branchID).Scan(&seq)
	return seq, err
}

func (t transaction) project(ctx context.Context, branchID int64, b *engine.Branch, after, through int64) error {
	records, err := read(ctx, t, b, after, through)
	if err != nil {
		return err
	}
	var services, links copyBuffer
	var serviceRows []projections.ServiceRow
	var linkRows []projections.LinkRow
	for i := range records {
		e, err := records[i].Event()
		if err != nil {
			return err
		}
		serviceRows, linkRows = projections.ServiceRows(serviceRows[:0], e.Data), projections.LinkRows(linkRows[:0], e.Data)
		for _, r := range serviceRows {
			services.row(9).int64(branchID).int64(e.Seq).time(e.Time).
				float64(r.Gbps).text(r.Service).text(r.Change).text(string(r.Reason)).text(r.Link).timeOrNull(r.CountsFrom)
		}
		for _, r := range linkRows {
			links.row(10).int64(branchID).int64(e.Seq).time(e.Time).
				int32(r.FirstSlice).int32(r.Slices).text(r.Link).text(r.Change).text(r.Toward).text(r.Service).text(r.Lightpath)
		}
	}
	if err := services.copyTo(ctx, t, "service_rows"); err != nil {
		return err
	}
	if err := links.copyTo(ctx, t, "link_rows"); err != nil {
		return err
	}
	_, err = t.Exec(ctx, `UPDATE projection_cursors SET seq = $2 WHERE branch_id = $1`, branchID, through)
	return err
}

// Rebuild drops the projections of a branch's own events and folds them again. It is one
// transaction, so a reader sees the old rows or the new and never a part.
func (s *Store) Rebuild(ctx context.Context, b *engine.Branch) error {
	return s.transact(ctx, func(t transaction) error {
		through, err := t.lockCursor(ctx, b.ID)
		if err != nil {
			return err
		}
		if err := t.deleteRows(ctx, b.ID, projectionTables); err != nil {
			return err
		}
		through = max(through, b.Seq)
		for after := b.ForkSeq; err == nil && after < through; after += projectBatch {
			err = t.project(ctx, b.ID, b, after, min(through, after+projectBatch))
		}
		return err
	})
}

// Lags says how far each branch's projections are behind.
func (s *Store) Lags(ctx context.Context) ([]projections.Lag, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT b.name, b.head_seq, coalesce(c.seq, b.fork_seq), b.head_seq - coalesce(c.seq, b.fork_seq),
		       (SELECT coalesce(max(n.seq), 0) FROM segments s JOIN snapshots n
		        ON n.branch_id = s.source_id AND n.seq <= s.through_seq WHERE s.branch_id = b.id)
		FROM branches b LEFT JOIN projection_cursors c ON c.branch_id = b.id ORDER BY b.id`)
	lags, err := pgx.CollectRows(rows, pgx.RowToStructByPos[projections.Lag])
	return lags, classify(err)
}
