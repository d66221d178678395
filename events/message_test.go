package events_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/events/strict"
)

func decode(raw string) (events.Message, events.Command, error) {
	m, err := events.ParseMessage([]byte(raw))
	if err != nil {
		return m, nil, err
	}
	c, err := m.Command()
	return m, c, err
}

func TestNestingCountsOnlyOutsideText(t *testing.T) {
	brackets := strings.Repeat("[", 40)
	if _, _, err := decode(`{"type":"service.remove","data":{"id":"\\\"` + brackets + `"}}`); err != nil {
		t.Error(err)
	}
	if _, _, err := decode(`{"type":"service.remove","data":{"id":"\\","x":` + brackets); err == nil || !strings.Contains(err.Error(), "nests deeper") {
		t.Errorf("got %v", err)
	}
}

// FuzzCommand wants bad input to be called that, in few words, and a command that is accepted to
// be the same after it has been passed on. The fast decoder of large commands must agree.
func FuzzCommand(f *testing.F) {
	for _, commandType := range events.CommandTypes() {
		f.Add(`{"type":"`+commandType+`","data":{}}`, false)
	}
	for _, seed := range []string{
		`{"id":"c1","type":"service.add","wait":true,"data":{"id":"s","from":"Ko\u0308ln","to":"B","gbps":1e2,"route":["Köln","B"],"duration":"1h"}}`,
		`{"type":"policy.set","data":{"policy":{"k":3,"fit":"last"}}}`,
		`{"type":"branch.create","data":{"name":"b","at":7}}`,
		`{"type":"link.fail","data":{"a":"A","b":"B","observed_at":"2026-03-01T00:00:00Z"}}`,
		`{"type":"topology.import","data":{"network":{"nodes":[{"name":"A","lat":1,"lon":2}],"links":[{"a":"A","b":"B","km":1}]}}}`,
		`{"type":"history.import","verified":true,"data":{"rows":[{"time":"2026-03-01T00:00:00Z","action":"add","actor":"x"}]}}`,
		`{"type":"plan.submit","data":{"planner":"p","steps":[{"op":"move","service":"s","lightpaths":[{"route":["A","B"],"slices":1}]}]}}`,
	} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	padding := strings.Repeat(" ", strict.Large)
	f.Fuzz(func(t *testing.T, raw string, large bool) {
		m, c, err := decode(raw)
		if err != nil {
			if p := events.AsProblem(err); p.Status != events.StatusInvalid || len(p.Detail) > 4000 {
				t.Fatalf("%s: %.200s", p.Status, p.Detail)
			}
		}
		if large && json.Valid(m.Data) {
			padded := m
			padded.Data = append([]byte(padding), m.Data...)
			if fast, fastErr := padded.Command(); err == nil && (fastErr != nil || !reflect.DeepEqual(fast, c)) {
				t.Fatalf("as a large command it is %+v (%v), not %+v", fast, fastErr, c)
			}
		}
		if err != nil {
			return
		}
		if _, again, err := decode(string(m.Encode())); err != nil || !reflect.DeepEqual(again, c) {
			t.Fatalf("passed on, it is %+v (%v), not %+v", again, err, c)
		}
	})
}
