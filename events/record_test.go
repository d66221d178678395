package events_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func sealed(t *testing.T) events.Record {
	at := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	r, err := engine.Seal(events.Event{Seq: 2, Time: at, Actor: "ops", Cause: 1, Data: &events.ServiceRemoved{ID: "s1"}}, engine.Origin{CommandID: "c1"}, at, events.Hash{1})
	twintest.Must(t, err)
	return r
}

// Logs outlive releases: a change of the encoding or the chain would fail every stored one.
func TestTheStoredFormStays(t *testing.T) {
	r := sealed(t)
	twintest.Same(t, "the data", string(r.Data), `{"id":"s1"}`)
	twintest.Same(t, "the hash", r.Hash.String(), "300eb0ed6e41dd09ac3a984856357705b76c8b234ebdd192b4628ab826e094c9")
}

func TestAnyNumberOfLightpathsIsReadBack(t *testing.T) {
	for _, lightpaths := range [][]events.Lightpath{nil, {{ID: "s1/1"}}, {{ID: "s1/1"}, {ID: "s1/2"}}} {
		for _, written := range []events.Payload{&events.ServiceAdded{Lightpaths: lightpaths}, &events.ServiceRemoved{Lightpaths: lightpaths}} {
			r, err := engine.Seal(events.Event{Seq: 1, Data: written}, engine.Origin{}, time.Time{}, events.Hash{})
			twintest.Must(t, err)
			if read, err := r.Event(); err != nil || !reflect.DeepEqual(read.Data, written) {
				t.Errorf("wrote %#v, read %#v: %v", written, read.Data, err)
			}
		}
	}
}

func TestTheHashCoversEveryField(t *testing.T) {
	for field, change := range map[string]func(*events.Record){
		"seq":                        func(r *events.Record) { r.Seq++ },
		"type":                       func(r *events.Record) { r.Type = "service.added" },
		"version":                    func(r *events.Record) { r.Version++ },
		"time":                       func(r *events.Record) { r.Time = r.Time.Add(time.Microsecond) },
		"recorded_at":                func(r *events.Record) { r.RecordedAt = r.RecordedAt.Add(time.Microsecond) },
		"actor":                      func(r *events.Record) { r.Actor = "spo" },
		"command_id":                 func(r *events.Record) { r.CommandID = "c2" },
		"border between two strings": func(r *events.Record) { r.Actor, r.CommandID = "op", "sc1" },
		"cause":                      func(r *events.Record) { r.Cause = 0 },
		"data's bytes":               func(r *events.Record) { r.Data = json.RawMessage(`{"id": "s1"}`) },
	} {
		r := sealed(t)
		change(&r)
		if r.Chain(events.Hash{1}) == r.Hash {
			t.Errorf("the hash does not cover the %s", field)
		}
	}
	if r := sealed(t); r.Chain(events.Hash{2}) == r.Hash || r.Chain(events.Hash{1}) != r.Hash {
		t.Error("the hash does not follow from the one before it")
	}
}

func TestAnEventOfALaterReleaseIsNotGuessedAt(t *testing.T) {
	newer, unknown := sealed(t), sealed(t)
	newer.Version, unknown.Type = 1000, "service.teleported"
	for _, r := range []events.Record{newer, unknown} {
		if _, err := r.Event(); err == nil || !strings.Contains(err.Error(), "use a newer flextwin") {
			t.Errorf("%s version %d: %v", r.Type, r.Version, err)
		}
	}
}

func TestABranchNameIsOneNATSToken(t *testing.T) {
	for _, name := range []string{"main", "what-if_2", "2026", "März"} {
		twintest.Must(t, events.CheckBranchName(name))
	}
	for _, name := range []string{"", "a.b", "*", ">", "a b", "a\n", "a\x00", "a/b", "-a", "\xff", strings.Repeat("a", 65)} {
		if events.CheckBranchName(name) == nil {
			t.Errorf("%q is accepted", name)
		}
	}
}
