package postgres

import (
	"errors"
	"io"
	"net"

	"github.com/jackc/pgx/v5/pgconn"

	"flextwin/events"
)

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
