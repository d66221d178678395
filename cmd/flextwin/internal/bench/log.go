package bench

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Log measures the write path and replay.
func Log(ctx context.Context, o Options) ([]Figure, error) {
	return withRig(ctx, o, (*rig).importNetwork, (*rig).commands, (*rig).imports, (*rig).replay)
}

// longBranch is the branch that holds Options.Events events.
const longBranch = "long"

func (r *rig) imports(ctx context.Context) ([]Figure, error) {
	r.Progress("history import")
	seconds, err := r.importHistory(ctx, longBranch, r.Events)
	if err != nil {
		return nil, err
	}
	b, err := r.Store.Branch(ctx, longBranch)
	if err != nil {
		return nil, err
	}
	// The baseline is COPY at its fastest: the very rows, in binary, ready in memory.
	var copySeconds float64
	err = r.withScratchTable(ctx, func(conn *pgx.Conn) (err error) {
		var rows bytes.Buffer
		if _, err := conn.PgConn().CopyTo(ctx, &rows, fmt.Sprintf(`COPY (SELECT * FROM events WHERE branch_id = %d ORDER BY seq) TO STDOUT BINARY`, b.ID)); err != nil {
			return err
		}
		copySeconds, err = timed(func() error {
			_, err := conn.PgConn().CopyFrom(ctx, &rows, `COPY scratch FROM STDIN BINARY`)
			return err
		})
		return err
	})
	return []Figure{figure("history import", float64(b.Seq)/seconds, "/s").beside("COPY of the same rows", float64(b.Seq)/copySeconds).atLeast(0.3)}, err
}

func (r *rig) replay(ctx context.Context) ([]Figure, error) {
	r.Progress("replay")
	b, err := r.Store.Branch(ctx, longBranch)
	if err != nil {
		return nil, err
	}
	replay := func(through int64) func() error {
		part := *b
		part.Seq = through
		return func() error {
			_, err := engine.Replay(ctx, r.Store, &part)
			return err
		}
	}
	scan := func() error { return engine.Scan(ctx, r.Store, b, 0, b.Seq, func(*events.Record) error { return nil }) }
	var replays, scans []float64
	for range 3 {
		scanSeconds, err := timed(scan)
		if err != nil {
			return nil, err
		}
		replaySeconds, err := timed(replay(b.Seq))
		if err != nil {
			return nil, err
		}
		replays, scans = append(replays, float64(b.Seq)/replaySeconds), append(scans, float64(b.Seq)/scanSeconds)
	}
	short, err := peakHeapMB(replay(b.Seq / 10))
	if err != nil {
		return nil, err
	}
	long, err := peakHeapMB(replay(b.Seq))
	return []Figure{
		figure("replay", quantile(replays, 0.5), "/s").beside("scan without decoding", quantile(scans, 0.5)).atLeast(0.4),
		figure("its peak live heap", long, "MB").beside("on a tenth of the log", short),
	}, err
}

// peakHeapMB returns the most memory that the process has in use while fn runs.
func peakHeapMB(fn func() error) (float64, error) {
	// Twice, because pools give up their contents only at the second collection.
	runtime.GC()
	runtime.GC()
	done := make(chan error)
	go func() { done <- fn() }()
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for peak := uint64(0); ; {
		metrics.Read(live)
		peak = max(peak, live[0].Value.Uint64())
		select {
		case err := <-done:
			return float64(peak) / 1e6, err
		case <-time.After(5 * time.Millisecond):
		}
	}
}
