package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Identity returns that of the log, which must have its main.
func (s *Store) Identity(ctx context.Context) (engine.Identity, error) {
	return identity(ctx, s.pool(ctx))
}

// IdentityAt returns that of a database's log, or the zero one if it has none. It changes nothing.
func IdentityAt(ctx context.Context, conn *pgx.Conn) (engine.Identity, error) {
	i, err := identity(ctx, conn)
	if errors.Is(err, pgx.ErrNoRows) || hasCode(err, undefinedTable) {
		err = nil
	}
	return i, err
}

const undefinedTable = "42P01"

func identity(ctx context.Context, q querier) (engine.Identity, error) {
	rows, _ := q.Query(ctx, `
		SELECT uid::text, created_at, concat_ws('/', extract(epoch FROM pg_postmaster_start_time()), current_database(), current_schema()),
		       EXISTS (SELECT FROM servers WHERE renewed_at > clock_timestamp() - $2::interval)
		FROM branches WHERE name = $1`, events.Main, engine.LeaseLife)
	i, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[engine.Identity])
	return i, classify(err)
}
