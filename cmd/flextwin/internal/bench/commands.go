package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"flextwin/events"
)

const (
	clients = 64
	// rounds alternate between flextwin and its baseline, so that both meet the same disk.
	rounds = 5
	// commandTarget is the least rate of commands, as a multiple of that of single inserts.
	commandTarget = 1.5
)

// commands measures adding and removing services on main from NATS clients, each with its own
// connection and an id for every command, while the relay and the projections follow.
func (r *rig) commands(ctx context.Context) ([]Figure, error) {
	r.Progress("commands from 64 NATS clients")
	each := max(2, r.Events/10/clients/rounds)
	var latencies, rates, baselines []float64
	conns := make([]*nats.Conn, clients)
	for c := range conns {
		conn, err := nats.Connect(r.NATSURL, nats.Timeout(time.Minute))
		if err != nil {
			return nil, err
		}
		defer conn.Close()
		conns[c] = conn
	}
	for round := range rounds {
		taken := make([][]float64, clients)
		seconds, err := timed(func() error {
			var all errgroup.Group
			for c := range clients {
				all.Go(func() error {
					return sendCommands(ctx, conns[c], round*clients+c, func(sent int, _ bool) bool { return sent < each },
						func(seconds float64) { taken[c] = append(taken[c], seconds) })
				})
			}
			return all.Wait()
		})
		if err == nil {
			err = r.settle(ctx)
		}
		if err != nil {
			return nil, err
		}
		baseline, err := r.singleInserts(ctx, each*clients/4)
		if err != nil {
			return nil, err
		}
		latencies = append(latencies, slices.Concat(taken...)...)
		rates, baselines = append(rates, float64(each*clients)/seconds), append(baselines, baseline)
	}
	return []Figure{
		figure("commands, 64 clients", quantile(rates, 0.5), "/s").beside("one insert a transaction", quantile(baselines, 0.5)).atLeast(commandTarget),
		figure("their p99", 1000*quantile(latencies, 0.99), "ms").atMost(50),
	}, nil
}

// sendCommands adds a service and removes it again, for as long as more says.
func sendCommands(ctx context.Context, conn *nats.Conn, number int, more func(sent int, holding bool) bool, took func(seconds float64)) error {
	draw := newRequests(uint64(number))
	held := ""
	for n := 0; more(n, held != ""); n++ {
		id := fmt.Sprintf("c%d-%d", number, n)
		var c events.Command = &events.RemoveService{ID: held}
		if held == "" {
			c = &events.AddService{Request: draw.next(id)}
		}
		m, err := events.NewMessage(id, "bench", c)
		if err != nil {
			return err
		}
		body := m.Encode()
		start := time.Now()
		reply, err := conn.RequestWithContext(ctx, "flextwin.cmd.main", body)
		if err != nil {
			return err
		}
		took(time.Since(start).Seconds())
		var p events.Problem
		if err := json.Unmarshal(reply.Data, &p); err != nil {
			return err
		}
		switch {
		case p.Status == events.StatusOK && held == "":
			held = id
		case p.Status == events.StatusOK, p.Status == events.StatusRefused:
			held = ""
		default:
			return &p
		}
	}
	return nil
}

// withScratchTable gives fn a connection, and an empty table `scratch` that is built as the log is.
func (r *rig) withScratchTable(ctx context.Context, fn func(*pgx.Conn) error) error {
	conn, err := pgx.Connect(ctx, r.PostgresURL)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, `CREATE TABLE scratch (LIKE events INCLUDING ALL)`); err != nil {
		return err
	}
	if err := fn(conn); err != nil {
		return err
	}
	_, err = conn.Exec(ctx, `DROP TABLE scratch`)
	return err
}

// singleInserts returns the rate at which one client commits main's first events one by one.
func (r *rig) singleInserts(ctx context.Context, count int) (rate float64, err error) {
	main, err := r.Store.Branch(ctx, events.Main)
	if err != nil {
		return 0, err
	}
	records, err := r.Store.Read(ctx, main, 1, 1+int64(count))
	if err != nil {
		return 0, err
	}
	err = r.withScratchTable(ctx, func(conn *pgx.Conn) error {
		seconds, err := timed(func() error {
			for _, e := range records {
				if _, err := conn.Exec(ctx, `INSERT INTO scratch VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
					main.ID, e.Seq, e.Time, e.RecordedAt, e.Cause, e.Version, e.Type, e.Actor, e.CommandID, e.Hash[:], []byte(e.Data)); err != nil {
					return err
				}
			}
			return nil
		})
		rate = float64(len(records)) / seconds
		return err
	})
	return rate, err
}
