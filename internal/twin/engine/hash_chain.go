package engine

import (
	"fmt"
	"time"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/versions"
)

// Origin is the command that an event comes from, and the call that brought it. Either may be absent.
type Origin struct{ CommandID, RequestID string }

// Seal encodes an event and chains it to the record before it.
func Seal(e events.Event, from Origin, recordedAt time.Time, previous events.Hash) (events.Record, error) {
	data, err := fastjson.Marshal(e.Data)
	if err != nil {
		return events.Record{}, fmt.Errorf("encode %s: %w", e.Data.EventType(), err)
	}
	r := events.Record{
		Seq: e.Seq, Type: e.Data.EventType(), Version: versions.Event, Time: e.Time, RecordedAt: events.Instant(recordedAt),
		Actor: e.Actor, CommandID: from.CommandID, RequestID: from.RequestID, Cause: e.Cause, Data: data,
	}
	r.Hash = r.Chain(previous)
	return r, nil
}
