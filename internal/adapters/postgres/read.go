package postgres

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// selectRecords takes a branch id and the bounds of a segment.
const selectRecords = `
	SELECT seq, time, recorded_at, cause, version, type, actor, command_id, hash, data, request_id
	FROM events WHERE branch_id = $1 AND seq > $2 AND seq <= $3 `

// Read implements engine.Log.
func (s *Store) Read(ctx context.Context, b *engine.Branch, after, through int64) ([]events.Record, error) {
	return read(ctx, s.pool(ctx), b, after, through)
}

func read(ctx context.Context, q querier, b *engine.Branch, after, through int64) (records []events.Record, err error) {
	records = make([]events.Record, 0, max(0, min(through-after, 4096)))
	for _, part := range b.Within(after, through) {
		want := len(records) + int(part.Through-part.After)
		if records, err = queryRecords(ctx, q, records, part, `ORDER BY seq`); err == nil && len(records) < want {
			err = checkExists(ctx, q, part)
		}
		if err != nil {
			return nil, err
		}
	}
	return records, nil
}

// checkExists tells a branch that was deleted under its reader from one that is damaged or has ended.
func checkExists(ctx context.Context, q querier, part engine.Segment) error {
	names, err := queryStrings(ctx, q, `SELECT name FROM branches WHERE id = $1`, part.BranchID)
	if err == nil && len(names) == 0 {
		return deleted(part.BranchName)
	}
	return err
}

// queryRecords appends the records of a segment that the rest of a query picks. It reads the
// wire format itself: Scan would take most of a replay's time.
func queryRecords(ctx context.Context, q querier, records []events.Record, part engine.Segment, rest string, args ...any) ([]events.Record, error) {
	args = append([]any{pgx.QueryResultFormats{pgx.BinaryFormatCode}, part.BranchID, part.After, part.Through}, args...)
	rows, _ := q.Query(ctx, selectRecords+rest, args...)
	defer rows.Close()
	number := func(raw []byte) int64 { return int64(binary.BigEndian.Uint64(raw)) }
	instant := func(raw []byte) time.Time { return time.UnixMicro(number(raw) + epochMicros).UTC() }
	// Neighbours mostly have the same actor and command, and can share the string.
	reuse := func(last string, raw []byte) string {
		if last == string(raw) {
			return last
		}
		return string(raw)
	}
	var r events.Record
	var arena []byte
	for rows.Next() {
		raw := rows.RawValues()
		if data := raw[9]; len(data) > cap(arena)-len(arena) {
			arena = make([]byte, 0, max(len(data), min(2*cap(arena)+1024, 1<<18)))
		}
		start := len(arena)
		arena = append(arena, raw[9]...)
		r = events.Record{
			Branch: part.BranchName, Seq: number(raw[0]), Time: instant(raw[1]), RecordedAt: instant(raw[2]),
			Cause: number(raw[3]), Version: int(binary.BigEndian.Uint32(raw[4])),
			Type: reuse(r.Type, raw[5]), Actor: reuse(r.Actor, raw[6]), CommandID: reuse(r.CommandID, raw[7]),
			Data: arena[start:len(arena):len(arena)], RequestID: reuse(r.RequestID, raw[10]),
		}
		copy(r.Hash[:], raw[8])
		records = append(records, r)
	}
	return records, classify(rows.Err())
}
