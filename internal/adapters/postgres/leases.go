package postgres

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// serverPrefix, with a server's id, is the application_name of its connections.
const serverPrefix = "flextwin server "

// member is a Store's part as one of the servers of a database.
type member struct {
	id     string
	joined atomic.Bool

	mu sync.Mutex
	// line is the connection that renews. It is outside the pool, which load can use up, and its
	// end tells the others that the process has died.
	line *pgx.Conn
}

// ServerID implements engine.Leases.
func (s *Store) ServerID() string { return s.id }

// Renew implements engine.Leases.
func (s *Store) Renew(ctx context.Context, reachable bool) (*engine.Standing, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	joining := !s.joined.Swap(true)
	if joining {
		s.each((*pgxpool.Pool).Reset) // for connections that bear the server's name
	}
	ctx, cancel := context.WithTimeout(ctx, engine.LeaseLife)
	defer cancel()
	reused := s.line != nil
	standing, err := s.renew(ctx, reachable, joining)
	if hasCode(err, lockNotAvailable) {
		// Postgres answers, so the work of whoever has the lock, which may be this server, must go on.
		return nil, events.Unavailablef("another session has locked flextwin's table of branches or of servers")
	}
	if err != nil && reused && ctx.Err() == nil {
		standing, err = s.renew(ctx, reachable, joining)
	}
	if err == nil {
		return standing, nil
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		s.wires.cut() // whoever else is waiting for Postgres would wait for minutes
	}
	s.each((*pgxpool.Pool).Reset)
	return nil, events.Unavailablef("Postgres is not available: %v", err)
}

func (s *Store) renew(ctx context.Context, reachable, joining bool) (standing *engine.Standing, err error) {
	fresh := s.line == nil
	if fresh {
		config := s.brief.Config().ConnConfig
		config.RuntimeParams["application_name"] = serverPrefix + s.id
		if s.line, err = pgx.ConnectConfig(ctx, config); err != nil {
			return nil, err
		}
	}
	defer func() {
		if err != nil && !hasCode(err, lockNotAvailable) {
			_ = s.line.Close(ctx) // it is of no more use, however that goes
			s.line = nil
		}
	}()
	// The time-out is the session's, since a statement can wait for a lock while it is being prepared.
	if fresh {
		if _, err := s.line.Exec(ctx, `SET lock_timeout = '1s'`); err != nil {
			return nil, err
		}
	}
	host, _ := os.Hostname() // it is only for people to read
	if _, err := s.line.Exec(ctx, `
		INSERT INTO servers VALUES ($1, $2, pg_backend_pid(), $3, clock_timestamp())
		ON CONFLICT (id) DO UPDATE SET backend = excluded.backend, reachable = $3, renewed_at = excluded.renewed_at`,
		s.id, host, reachable); err != nil {
		return nil, err
	}
	if err := s.evict(ctx, reachable, joining); err != nil && !hasCode(err, lockNotAvailable) {
		return nil, err
	}
	standing = &engine.Standing{}
	return standing, s.line.QueryRow(ctx, `
		SELECT (SELECT coalesce(json_object_agg(name, fence), '{}') FROM branches WHERE holder = $1),
		       ARRAY (SELECT id FROM servers WHERE id <> $1), NOT pg_try_advisory_xact_lock_shared(`+restoreLock+`), holder IS NULL, created_at
		FROM branches WHERE name = $2`, s.id, events.Main,
	).Scan(&standing.Held, &standing.Others, &standing.Restoring, &standing.MainFree, &standing.MainCreatedAt)
}

// evict removes the servers that are dead or frozen, and frees their branches. It waits for no
// lock, because the renewals must go on; what it cannot do now, the next one does.
func (s *Store) evict(ctx context.Context, reachable, joining bool) error {
	trust := engine.LeaseTrust
	if joining {
		trust = 0 // the server whose connection has gone is most likely this one's last run
	}
	var batch pgx.Batch
	batch.Queue(`SELECT set_config('lock_timeout', '50ms', true)`)
	batch.Queue(`
		DELETE FROM servers s WHERE id <> $1 AND (renewed_at < clock_timestamp() - $2::interval
		OR renewed_at < statement_timestamp() - $3::interval
		   AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE pid = s.backend AND application_name = $4 || s.id))`,
		s.id, engine.LeaseLife, trust, serverPrefix)
	// A frozen server's open transactions would keep their locks for as long as it sleeps. A twin in another
	// schema of the database has servers of its own, and none of their locks is on these tables.
	batch.Queue(`
		SELECT pg_terminate_backend(pid) FROM pg_stat_activity
		WHERE datname = current_database() AND usename = current_user AND starts_with(application_name, $1)
		AND xact_start < clock_timestamp() - $2::interval AND application_name NOT IN (SELECT $1 || id FROM servers)
		AND pid IN (SELECT pid FROM pg_locks JOIN pg_class ON oid = relation
		            WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'branches'::regclass))`,
		serverPrefix, engine.LeaseTrust)
	batch.Queue(`
		UPDATE branches SET holder = NULL, fence = NULL WHERE id IN (
			SELECT id FROM branches WHERE holder NOT IN (SELECT id FROM servers WHERE reachable OR NOT $1)
			FOR NO KEY UPDATE SKIP LOCKED)`, reachable)
	return s.line.SendBatch(ctx, &batch).Close()
}

// Acquire implements engine.Leases.
func (s *Store) Acquire(ctx context.Context, branch string) (lease engine.Lease, err error) {
	for range 3 {
		var holder *string
		err = s.pool(ctx).QueryRow(ctx, `SELECT holder, coalesce(fence, 0) FROM branches WHERE name = $1`, branch).Scan(&holder, &lease.Fence)
		if errors.Is(err, pgx.ErrNoRows) {
			_, err = s.Branch(ctx, branch) // for its message
		}
		if err != nil {
			return lease, classify(err)
		}
		if holder != nil {
			lease.Server = *holder
			return lease, nil
		}
		// Main stays with the server that asks, so that its duties begin without a further wait.
		if _, err = s.pool(ctx).Exec(ctx, `
			UPDATE branches SET fence = nextval('fences'), holder = coalesce((
				SELECT id FROM servers s WHERE reachable AND (id = $2 OR renewed_at > clock_timestamp() - $4::interval)
				ORDER BY id = $2 AND $3 DESC, (SELECT count(*) FROM branches WHERE holder = s.id), id = $2 DESC, id LIMIT 1), $2)
			WHERE name = $1 AND holder IS NULL`, branch, s.id, branch == events.Main, 2*engine.LeaseTrust); err != nil {
			return lease, classify(err)
		}
	}
	return lease, events.Unavailablef("branch %s is changing hands", branch)
}

// Release implements engine.Leases.
func (s *Store) Release(ctx context.Context, branch string, fence int64) error {
	_, err := s.pool(ctx).Exec(ctx, `UPDATE branches SET holder = NULL, fence = NULL WHERE name = $1 AND fence = $2`, branch, fence)
	return classify(err)
}

// Leave implements engine.Leases.
func (s *Store) Leave(ctx context.Context) error {
	defer s.hangUp()
	_, err := s.pool(ctx).Exec(ctx, `
		WITH gone AS (DELETE FROM servers WHERE id = $1) UPDATE branches SET holder = NULL, fence = NULL WHERE holder = $1`, s.id)
	return classify(err)
}

func (m *member) hangUp() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.line != nil {
		_ = m.line.Close(context.Background()) // it sends a goodbye and waits for nothing
		m.line = nil
	}
}
