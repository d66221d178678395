package projections_test

import (
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// history is the events that the kernel has made of a test's commands.
type history struct {
	t      *testing.T
	runner kernel.Runner
	now    time.Time
	events []events.Event
}

func newHistory(t *testing.T, network events.Network) *history {
	h := &history{t: t, now: epoch}
	h.runner = kernel.Runner{State: state.New(), Emit: func(e events.Event) error {
		h.events = append(h.events, e)
		return nil
	}}
	h.do(&events.ImportTopology{Network: network})
	return h
}

// do carries out commands as ada, with the plans that they set off. It returns the last one's first event.
func (h *history) do(commands ...events.Command) (seq int64) {
	h.t.Helper()
	for _, c := range commands {
		twintest.Must(h.t, c.Validate())
		decided, err := h.runner.Do(h.now, "ada", c)
		twintest.Must(h.t, err)
		twintest.Must(h.t, h.runner.CatchUp(h.now))
		seq = decided[0].Seq
	}
	return seq
}

func (h *history) wait(d time.Duration) { h.now = h.now.Add(d) }
func (h *history) state() *state.Reader { return h.runner.State.Reader }
func (h *history) view() *twin.View     { return h.state().View(events.Main) }

func (h *history) fold(add func(events.Event)) {
	for _, e := range h.events {
		add(e)
	}
}

func (h *history) record(e events.Event) events.Record {
	r, err := engine.Seal(e, engine.Origin{CommandID: "chosen-by-a-client"}, e.Time, events.Hash{})
	twintest.Must(h.t, err)
	return r
}

// past picks a service's events as the database does, by their rows.
func (h *history) past(service string) projections.Past {
	past := projections.Past{Service: service, Look: func(seq int64) (events.Event, error) { return h.events[seq-1], nil }}
	for _, e := range h.events {
		for _, row := range projections.ServiceRows(nil, e.Data) {
			if row.Service == service {
				past.Records = append(past.Records, h.record(e))
				break
			}
		}
	}
	return past
}

// mixed plays a random history of all features, and calls check after each command.
func mixed(t *testing.T, seed uint64, check func(h *history, before *twin.View)) *history {
	mixer := twintest.NewMixer(seed)
	h := newHistory(t, mixer.Network())
	for range 60 {
		before := h.view()
		if _, err := h.runner.Do(kernel.Later(h.now, before.Time), "ada", mixer.Command(before)); err != nil && events.AsProblem(err).Status == events.StatusFailed {
			t.Fatalf("seed %d: %v", seed, err)
		}
		check(h, before)
	}
	return h
}

func repair() *events.RepairLink { return &events.RepairLink{LinkRef: twintest.Cut().LinkRef} }

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
}
