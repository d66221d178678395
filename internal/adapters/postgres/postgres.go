// Package postgres keeps the log and its projections in PostgreSQL.
package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Store is a database with flextwin's schema. It implements engine.Log.
type Store struct {
	Migration Migration

	pools
	member
	wires      wires
	projectors projectors
	// commitFailed is set from a commit that failed until a write succeeds.
	commitFailed atomic.Bool
}

var _ engine.Log = (*Store)(nil)

// querier is a pool or a transaction.
type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

func queryStrings(ctx context.Context, q querier, sql string, args ...any) ([]string, error) {
	rows, _ := q.Query(ctx, sql, args...)
	texts, err := pgx.CollectRows(rows, pgx.RowTo[string])
	return texts, classify(err)
}

// Open connects to a database, and brings its schema up to date. It refuses one in which a later
// release has left a schema or an event that this one cannot read.
func Open(ctx context.Context, url string) (*Store, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// pgx's own message would repeat the URL, and does not find the password in every bad one.
		return nil, events.Invalidf("the Postgres URL cannot be read; write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE")
	}
	config.ConnConfig.RuntimeParams["application_name"] = "flextwin"
	config.ConnConfig.ConnectTimeout = cmp.Or(config.ConnConfig.ConnectTimeout, 2*engine.LeaseLife)
	s := &Store{member: member{id: strings.ToLower(rand.Text()[:10])}}
	config.ConnConfig.DialFunc = s.wires.track(config.ConnConfig.DialFunc)
	config.BeforeConnect = func(_ context.Context, c *pgx.ConnConfig) error {
		if s.joined.Load() {
			c.RuntimeParams["application_name"] = serverPrefix + s.id
		}
		return nil
	}
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		// Every query here has an index made for it. A plan that was chosen while a table was
		// still empty would otherwise go on scanning it until the next ANALYZE, and
		// planning each call anew would cost more than a small group's insert.
		_, err := conn.Exec(ctx, `SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;
			SET plan_cache_mode = force_generic_plan`)
		return err
	}
	if s.pools, err = openPools(ctx, config); err != nil {
		return nil, err
	}
	// The pools have not connected yet, and so have set nothing in a database that is refused.
	if err = s.Migration.migrateUp(ctx, config.ConnConfig); err == nil {
		err = checkReadable(ctx, s.brief)
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("open Postgres: %w", err)
	}
	return s, nil
}

// Close closes all connections.
func (s *Store) Close() {
	s.hangUp()
	s.each((*pgxpool.Pool).Close)
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return classify(s.pool(ctx).Ping(ctx)) }
