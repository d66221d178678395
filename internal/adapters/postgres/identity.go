package postgres

import (
	"context"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Identity returns that of the log, which must have its main.
func (s *Store) Identity(ctx context.Context) (i engine.Identity, err error) {
	err = s.pool(ctx).QueryRow(ctx, `
		SELECT uid::text, created_at, concat_ws('/', extract(epoch FROM pg_postmaster_start_time()), current_database(), current_schema()),
		       EXISTS (SELECT FROM servers WHERE renewed_at > clock_timestamp() - $2::interval)
		FROM branches WHERE name = $1`, events.Main, engine.LeaseLife).Scan(&i.ID, &i.Born, &i.Database, &i.Served)
	return i, classify(err)
}
