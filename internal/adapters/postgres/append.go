package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Append implements engine.Log. It is one statement, so a group costs one round trip and one
// sync. Nothing is inserted unless the branch's head is where the writer believes it to be, and
// its lease is still the writer's.
func (s *Store) Append(ctx context.Context, b *engine.Branch, records []events.Record, receipts []engine.Receipt) error {
	var moved int
	err := s.pool(ctx).QueryRow(ctx, `
		WITH head AS (
			UPDATE branches SET head_seq = $3 WHERE id = $1 AND head_seq = $2 AND $18::bigint IN (0, fence) RETURNING id
		), appended AS (
			INSERT INTO events SELECT head.id, e.* FROM head, unnest(
				$4::bigint[], $5::timestamptz[], $6::timestamptz[], $7::bigint[], $8::integer[],
				$9::text[], $10::text[], $11::text[], $12::bytea[], $13::json[], $14::text[]) e
		), receipted AS (
			INSERT INTO receipts SELECT head.id, r.* FROM head, unnest($15::text[], $16::bytea[], $17::bytea[]) r
		)
		SELECT count(*) FROM head`,
		b.ID, records[0].Seq-1, records[len(records)-1].Seq,
		column(records, func(r *events.Record) int64 { return r.Seq }),
		column(records, func(r *events.Record) time.Time { return r.Time }),
		column(records, func(r *events.Record) time.Time { return r.RecordedAt }),
		column(records, func(r *events.Record) int64 { return r.Cause }),
		column(records, func(r *events.Record) int32 { return int32(r.Version) }),
		column(records, func(r *events.Record) string { return r.Type }),
		column(records, func(r *events.Record) string { return r.Actor }),
		column(records, func(r *events.Record) string { return r.CommandID }),
		column(records, func(r *events.Record) []byte { return r.Hash[:] }),
		column(records, func(r *events.Record) []byte { return r.Data }),
		column(records, func(r *events.Record) string { return r.RequestID }),
		column(receipts, func(r *engine.Receipt) string { return r.CommandID }),
		column(receipts, func(r *engine.Receipt) []byte { return r.Digest }),
		column(receipts, func(r *engine.Receipt) []byte { return r.Reply }),
		b.Fence,
	).Scan(&moved)
	if err == nil && moved == 0 || hasCode(err, uniqueViolation) {
		return engine.ErrStale
	}
	s.commitFailed.Store(err != nil)
	return classify(err)
}

func column[Row, T any](rows []Row, field func(*Row) T) []T {
	values := make([]T, len(rows))
	for i := range rows {
		values[i] = field(&rows[i])
	}
	return values
}

// Receipts implements engine.Log.
func (s *Store) Receipts(ctx context.Context, b *engine.Branch, commandIDs []string) (map[string]engine.Receipt, error) {
	// The lateral join is a look-up by the whole key for each id, whatever the statistics say.
	rows, _ := s.pool(ctx).Query(ctx, `
		SELECT r.* FROM unnest($2::text[]) id,
		LATERAL (SELECT command_id, digest, reply FROM receipts WHERE branch_id = $1 AND command_id = id LIMIT 1) r`, b.ID, commandIDs)
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[engine.Receipt])
	byID := make(map[string]engine.Receipt, len(commandIDs))
	for _, r := range found {
		byID[r.CommandID] = r
	}
	return byID, classify(err)
}
