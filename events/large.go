package events

import (
	"bytes"
	"slices"

	"flextwin/internal/events/strict"

	fastjson "github.com/goccy/go-json"
)

// A history can have millions of rows. To grow a buffer or a list to that size step by step
// takes longer than the JSON does, so both get their size beforehand.

const rowsAtATime = 1024

func encodeCommand(c Command) ([]byte, error) {
	history, ok := c.(*ImportHistory)
	if !ok || len(history.Rows) <= rowsAtATime {
		return fastjson.Marshal(c)
	}
	head := *history
	head.Rows = []Row{}
	encoded, err := fastjson.Marshal(&head)
	if err != nil {
		return nil, err
	}
	encoded = bytes.TrimSuffix(encoded, []byte("]}")) // the rows are its last field
	for rows := range slices.Chunk(history.Rows, rowsAtATime) {
		list, err := fastjson.Marshal(rows)
		if err != nil {
			return nil, err
		}
		if cap(encoded)-len(encoded) < len(list) {
			encoded = slices.Grow(encoded, len(list)*(len(history.Rows)/rowsAtATime+1)*9/8)
		}
		encoded = append(append(encoded, list[1:len(list)-1]...), ',')
	}
	return append(encoded[:len(encoded)-1], "]}"...), nil
}

// withRoom prepares an empty command for being decoded from data.
func withRoom(c Command, data []byte) Command {
	if history, ok := c.(*ImportHistory); ok && len(data) >= strict.Large {
		const shortestRow = len(`{"time":"2026-03-01T10:00:00Z","action":"remove","id":"s"}`)
		history.Rows = make([]Row, 0, min(bytes.Count(data, []byte(`"action"`)), len(data)/shortestRow))
	}
	return c
}
