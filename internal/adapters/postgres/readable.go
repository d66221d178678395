package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/versions"
)

// checkReadable reports an event that a later release has written, on any branch. Damage is left
// for `flextwin verify`, which needs a server that starts.
func checkReadable(ctx context.Context, q querier) error {
	// Postgres uses a partial index only for a query that repeats its condition.
	later, err := queryStrings(ctx, q, `SELECT pg_get_expr(indpred, indrelid) FROM pg_index WHERE indexrelid = 'later_events'::regclass`)
	if err != nil {
		return err
	}
	rows, _ := q.Query(ctx, `
		SELECT b.name, e.seq, e.type, e.version FROM (
			SELECT DISTINCT ON (type, version) branch_id, seq, type, version FROM events WHERE `+later[0]+` ORDER BY type, version
		) e JOIN branches b ON b.id = e.branch_id`)
	var r events.Record
	_, err = pgx.ForEachRow(rows, []any{&r.Branch, &r.Seq, &r.Type, &r.Version}, func() error {
		if err := r.Readable(); errors.Is(err, versions.ErrNewer) {
			return fmt.Errorf("branch %s: %w, or restore an earlier backup into a new database", r.Branch, err)
		}
		return nil
	})
	return err
}
