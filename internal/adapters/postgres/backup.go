package postgres

import (
	"context"
	"io"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/adapters/backup"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

// backupBatch is how many rows are read or written at a time.
const backupBatch = 4096

// Backup writes the whole log and the tokens as of one instant, while writers go on.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	return classify(pgx.BeginTxFunc(ctx, s.jobPool(ctx), options, func(tx pgx.Tx) error {
		branches, err := queryBranches(ctx, tx, "")
		if err != nil {
			return err
		}
		tokens, err := queryTokens(ctx, tx)
		if err != nil {
			return err
		}
		var total int64
		for _, b := range branches {
			total += b.Seq - b.ForkSeq
		}
		written := jobs.Step(ctx, "writing the events", total)
		return backup.Write(w, func(emit func(*backup.Item) error) error {
			for i := range tokens {
				if err := emit(&backup.Item{Token: &tokens[i]}); err != nil {
					return err
				}
			}
			for _, b := range branches {
				if err := dumpBranch(ctx, tx, b, written, emit); err != nil {
					return err
				}
			}
			return nil
		})
	}))
}

func dumpBranch(ctx context.Context, q querier, b *engine.Branch, written *jobs.Meter, emit func(*backup.Item) error) error {
	if err := emit(&backup.Item{Branch: b}); err != nil {
		return err
	}
	for after := b.ForkSeq; after < b.Seq; after += backupBatch {
		records, err := read(ctx, q, b, after, min(after+backupBatch, b.Seq))
		for i := 0; err == nil && i < len(records); i++ {
			err = emit(&backup.Item{Event: &records[i]})
		}
		if err != nil {
			return err
		}
		written.Add(len(records))
	}
	var r engine.Receipt
	rows, _ := q.Query(ctx, `SELECT command_id, digest, reply FROM receipts WHERE branch_id = $1`, b.ID)
	_, err := pgx.ForEachRow(rows, []any{&r.CommandID, &r.Digest, &r.Reply}, func() error { return emit(&backup.Item{Receipt: &r}) })
	return err
}
