package postgres

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/versions"
)

// Suits reports why a database cannot hold the log: it is too old, it is reached through the wrong kind of
// pooler, or its schema is another program's or a later release's. It changes nothing.
func Suits(ctx context.Context, config *pgx.ConnConfig) error {
	return inspect(ctx, config, func(pgx.Tx) error { return nil })
}

// inspect is Suits, and goes on with a transaction during which no server migrates.
func inspect(ctx context.Context, config *pgx.ConnConfig, then func(pgx.Tx) error) error {
	config = config.Copy()
	config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol // it leaves nothing behind in a pooler's sessions
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := checkVersion(conn.PgConn().ParameterStatus("server_version")); err != nil {
		return err
	}
	if err := checkSession(ctx, conn); err != nil {
		return err
	}
	return pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if err := checkSchema(ctx, tx); err != nil {
			return err
		}
		return then(tx)
	})
}

func checkVersion(version string) error {
	digits := version[:len(version)-len(strings.TrimLeft(version, "0123456789"))]
	if major, err := strconv.Atoi(digits); err == nil && major < versions.OldestPostgres {
		return fmt.Errorf("it has version %s, and flextwin needs Postgres %d or newer", version, versions.OldestPostgres)
	}
	return nil
}

var errSharedSessions = errors.New("it is reached through a pooler in transaction or statement mode, and flextwin needs a session " +
	"for each connection, for its leases and prepared statements; connect directly, or set pool_mode = session")

// checkSession finds out whether a connection has one backend, and has it to itself. A pooler that shares
// them hands out either the one that was last used, or each in turn.
func checkSession(ctx context.Context, conn *pgx.Conn) error {
	const backend = `SELECT pg_backend_pid()`
	var own, next uint32
	if err := conn.QueryRow(ctx, backend).Scan(&own); err != nil || own == conn.PgConn().PID() { // a pooler makes up an id
		return err
	}
	other, err := pgx.ConnectConfig(ctx, conn.Config())
	if err != nil {
		return err
	}
	defer other.Close(ctx)
	for _, c := range []*pgx.Conn{conn, other, conn, other, conn} {
		if err := c.QueryRow(ctx, backend).Scan(&next); err != nil {
			return err
		}
		if (next == own) != (c == conn) {
			return errSharedSessions
		}
	}
	return nil
}
