package postgres

import (
	"context"
	"net"
	"sync"

	"github.com/jackc/pgx/v5/pgconn"
)

// wires is all open connections to Postgres, in use or not.
type wires struct{ open sync.Map }

type wire struct {
	net.Conn
	of *wires
}

func (w *wire) Close() error {
	w.of.open.Delete(w)
	return w.Conn.Close()
}

func (ws *wires) track(dial pgconn.DialFunc) pgconn.DialFunc {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		w := &wire{conn, ws}
		ws.open.Store(w, w)
		return w, nil
	}
}

// cut closes them, so that every call which is under way fails.
func (ws *wires) cut() {
	for w := range ws.open.Range {
		_ = w.(*wire).Close() // pgx reports the fault to whoever uses it next
	}
}
