package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// transaction implements engine.Tx.
type transaction struct{ pgx.Tx }

// Transact implements engine.Log.
func (s *Store) Transact(ctx context.Context, fn func(engine.Tx) error) error {
	err := s.transactLong(ctx, func(t transaction) error { return fn(t) })
	if err != nil && events.AsProblem(err).Status == events.StatusUnavailable {
		s.commitFailed.Store(true)
	}
	return err
}

// transactLong is transact for a job.
func (s *Store) transactLong(ctx context.Context, fn func(transaction) error) error {
	return classify(pgx.BeginFunc(ctx, s.jobPool(ctx), func(tx pgx.Tx) error { return fn(transaction{tx}) }))
}

// briefly runs statements that may meet a job's lock. It gives up on that after lockPatience, with an error
// that has the code lockNotAvailable, so that nothing holds a turn and a connection only to wait.
func (t transaction) briefly(ctx context.Context, fn func() error) error {
	const lockPatience = `'5s'`
	if _, err := t.Exec(ctx, `SET LOCAL lock_timeout = `+lockPatience); err != nil {
		return err
	}
	if err := fn(); err != nil {
		return err
	}
	_, err := t.Exec(ctx, `SET LOCAL lock_timeout TO DEFAULT`)
	return err
}

func (s *Store) transact(ctx context.Context, fn func(transaction) error) error {
	return classify(pgx.BeginFunc(ctx, s.pool(ctx), func(tx pgx.Tx) error { return fn(transaction{tx}) }))
}

func (t transaction) Append(ctx context.Context, b *engine.Branch, records []events.Record) error {
	moved, err := t.Exec(ctx, `UPDATE branches SET head_seq = $3 WHERE id = $1 AND head_seq = $2 AND $4::bigint IN (0, fence)`,
		b.ID, records[0].Seq-1, records[len(records)-1].Seq, b.Fence)
	if err != nil {
		return err
	}
	if moved.RowsAffected() == 0 {
		return engine.ErrStale
	}
	return t.copyRecords(ctx, b.ID, records)
}

func (t transaction) AddReceipt(ctx context.Context, b *engine.Branch, r engine.Receipt) error {
	_, err := t.Exec(ctx, `INSERT INTO receipts VALUES ($1, $2, $3, $4)`, b.ID, r.CommandID, r.Digest, r.Reply)
	return err
}

func (t transaction) copyRecords(ctx context.Context, branchID int64, records []events.Record) error {
	const otherColumns = 256 // bytes, at a guess
	var c copyBuffer
	for i := range records {
		c.room += len(records[i].Data) + otherColumns
	}
	for i := range records {
		r := &records[i]
		c.row(12).int64(branchID).int64(r.Seq).time(r.Time).time(r.RecordedAt).int64(r.Cause).int32(r.Version).
			text(r.Type).text(r.Actor).text(r.CommandID).bytes(r.Hash[:]).bytes(r.Data).text(r.RequestID)
	}
	return c.copyTo(ctx, t, "events")
}
