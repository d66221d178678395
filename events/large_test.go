package events_test

import (
	"bytes"
	"reflect"
	"strconv"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/events/strict"
)

func TestALargeHistoryIsReadAsStrictlyAsASmallOne(t *testing.T) {
	sent := &events.ImportHistory{Into: "march", Policy: events.Settings{"k": "5"}}
	for n := range 15_000 {
		sent.Rows = append(sent.Rows, events.Row{
			Time: time.Unix(int64(n), 0).UTC(), Action: events.ActionAdd, Request: events.Request{ID: strconv.Itoa(n), From: "Köln", To: "Ulm", Slices: 1},
		})
	}
	m, err := events.NewMessage(`c,"data":`, "ana", sent)
	if err != nil || len(m.Data) < strict.Large {
		t.Fatalf("%d bytes, %v", len(m.Data), err)
	}
	m.Wait = true
	read := func(raw []byte) (events.Message, events.Command, error) {
		parsed, err := events.ParseMessage(raw)
		if err != nil {
			return parsed, nil, err
		}
		c, err := parsed.Command()
		return parsed, c, err
	}
	raw := m.Encode()
	if parsed, got, err := read(raw); err != nil || !reflect.DeepEqual(parsed, m) || !reflect.DeepEqual(got, sent) {
		t.Errorf("it did not read back equal: %v", err)
	}
	for name, bad := range map[string][]byte{
		"an unknown field after the data": append(bytes.Clone(raw[:len(raw)-1]), `,"x":{}}`...),
		"an unknown field in a row":       bytes.Replace(raw, []byte(`"slices"`), []byte(`"slots"`), 1),
		"an unknown field before it":      bytes.Replace(raw, []byte(`"actor"`), []byte(`"author"`), 1),
	} {
		if _, _, err := read(bad); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
