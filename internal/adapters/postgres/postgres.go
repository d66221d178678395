// Package postgres keeps the log and its projections in PostgreSQL.
package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// minConnections leaves room for writers and readers beside the engine's long transactions.
const minConnections = 16

// Store is a database with flextwin's schema. It implements engine.Log.
type Store struct {
	pool *pgxpool.Pool
	member
	wires wires
	// commitFailed is set from a commit that failed until a write succeeds.
	commitFailed atomic.Bool
}

var _ engine.Log = (*Store)(nil)

// querier is a pool or a transaction.
type querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// Open connects to a database, and brings its schema up to date.
func Open(ctx context.Context, url string) (*Store, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// pgx's own message would repeat the URL, and does not find the password in every bad one.
		return nil, events.Invalidf("the Postgres URL cannot be read; write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = max(config.MaxConns, minConnections)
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
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	if err = pool.Ping(ctx); err == nil {
		err = migrateUp(config.ConnConfig)
	}
	if err != nil {
		pool.Close()
		return nil, fmt.Errorf("open Postgres: %w", err)
	}
	s.pool = pool
	return s, nil
}

// Close closes all connections.
func (s *Store) Close() {
	s.hangUp()
	s.pool.Close()
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return classify(s.pool.Ping(ctx)) }

// classify turns a fault that may pass into a Problem that tells the client to try again.
func classify(err error) error {
	if err == nil {
		return nil
	}
	_, network := errors.AsType[net.Error](err)
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	passing := network || connecting || pgconn.SafeToRetry(err) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) ||
		errors.Is(err, net.ErrClosed) || errors.Is(err, pgconn.ErrConnClosed)
	if server, ok := errors.AsType[*pgconn.PgError](err); ok {
		if server.Code == badEncoding {
			return events.Invalidf("a name holds a NUL or is not UTF-8")
		}
		switch server.Code[:2] {
		case "08", "25", "40", "53", "57", "58": // connection, read-only, rollback, resources, shutdown, I/O
			passing = true
		}
	}
	if passing {
		return events.Unavailablef("Postgres is not available: %v", err)
	}
	return err
}

func hasCode(err error, code string) bool {
	server, ok := errors.AsType[*pgconn.PgError](err)
	return ok && server.Code == code
}

const (
	badEncoding         = "22021"
	foreignKeyViolation = "23503"
	uniqueViolation     = "23505"
	lockNotAvailable    = "55P03"
)
