package server_test

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/projections/audit"
	"flextwin/twin"
)

func TestMain(m *testing.M) {
	// Defaults only: the command line is read after this.
	_, _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "8"), flag.Set("rapid.nofailfile", "true")
	// More tests at once than a small machine has cores, as each waits on commits, devices and pauses.
	_ = flag.Set("test.parallel", strconv.Itoa(max(4, runtime.GOMAXPROCS(0))))
	os.Exit(pgtest.Main(m))
}

// modelled is a branch of the server beside a kernel that has had only that branch's commands.
type modelled struct {
	servertest.Branch
	name  string
	model *state.Tx
	// past is the model after each command, by sequence number.
	past map[int64]*state.Reader
}

func (m *modelled) step(t *rapid.T, s *servertest.Server, c events.Command) {
	var got error
	if rapid.Bool().Draw(t, "over NATS") {
		got = s.Send(t, m.name, c)
	} else {
		got = m.Do(t.Context(), c, &events.Ack{})
	}
	b, err := s.Store.Branch(t.Context(), m.name)
	twintest.Must(t, err)
	runner := kernel.Runner{State: m.model, Scope: b.ID}
	decided, want := runner.Do(m.model.Time, "test", c)
	if want == nil && kernel.Refusal(decided[0]) != nil {
		want = kernel.Refusal(decided[0])
	}
	if removal, ok := c.(*events.RemoveService); ok && want != nil && got == nil {
		// Only the log remembers a request that was refused or has run out.
		history := m.Events(url.Values{"service": {removal.ID}})
		if len(history) < 2 || !slices.Contains([]string{"service.refused", "service.removed"}, history[len(history)-2].Type) {
			t.Fatalf("%s was removed after %+v", removal.ID, history)
		}
		_, want = runner.Play(&events.Row{Time: m.model.Time, Action: events.ActionRemove, Request: events.Request{ID: removal.ID}}, "test")
	}
	twintest.Same(t, "the outcome of "+c.CommandType(), got, want)
	m.past[m.model.Seq] = m.model.Freeze()
}

func (m *modelled) drawPast(t *rapid.T) (events.Point, *state.Reader) {
	seq := rapid.SampledFrom(slices.Sorted(maps.Keys(m.past))).Draw(t, "seq")
	return events.Point(fmt.Sprint(seq)), m.past[seq]
}

func (m *modelled) fork(t *rapid.T, s *servertest.Server, name string) *modelled {
	at, then := m.drawPast(t)
	m.Run(&events.CreateBranch{Name: name, At: at})
	past := maps.Clone(m.past)
	maps.DeleteFunc(past, func(seq int64, _ *state.Reader) bool { return seq > then.Seq })
	return &modelled{s.On(t, name), name, state.Begin(then), past}
}

// check compares all that the server says of a branch with the model. It returns the projections.
func (m *modelled) check(t *rapid.T, s *servertest.Server, at events.Point, then *state.Reader) (projected []any) {
	live := m.View("")
	twintest.Same(t, "the live state", live, m.model.View(m.name))
	twintest.Same(t, "a past state", m.View(at), then.View(m.name))
	twintest.Must(t, twintest.CheckRules(live))
	m.Verify()
	b, err := s.Store.Branch(t.Context(), m.name)
	twintest.Must(t, err)
	replayed, err := engine.Replay(t.Context(), s.Store, b)
	twintest.Must(t, err)
	twintest.Same(t, "the replayed state", replayed.View(m.name), live)

	projected = append(m.spectra(t, "", live), m.spectra(t, at, then.View(m.name))...)
	all := m.Events(nil)
	for _, svc := range live.Services {
		history := m.Events(url.Values{"service": {svc.ID}})
		twintest.Same(t, "the history of "+svc.ID, history, slices.DeleteFunc(slices.Clone(all), func(e audit.Entry) bool {
			return !mentions(e, svc.ID)
		}))
		projected = append(projected, history)
	}
	return projected
}

// mentions goes by an event's text alone, and so does not lean on the projection's fold.
func mentions(e audit.Entry, service string) bool {
	return bytes.Contains(e.Data, []byte(`"`+service+`"`))
}

// spectra checks each link's projected slots against the lightpaths of a state.
func (m *modelled) spectra(t *rapid.T, at events.Point, v *twin.View) (all []any) {
	for _, l := range v.Links {
		var spectrum projections.LinkSpectrum
		twintest.Must(t, m.Call(t.Context(), http.MethodGet, "spectrum", url.Values{"link": {l.ID}, "at": {string(at)}}, nil, &spectrum))
		got, want := map[string][]any{}, map[string][]any{}
		for _, slot := range spectrum.Slots {
			got[slot.Lightpath] = []any{slot.Service, slot.FirstSlice, slot.Slices, slot.Toward}
		}
		for _, lp := range v.Lightpaths {
			if hop := slices.Index(lp.LinkIDs, l.ID); hop >= 0 {
				toward := ""
				if lp.Direction == events.OneWay {
					toward = lp.Route[hop+1]
				}
				want[lp.ID] = []any{lp.Service, lp.FirstSlice, lp.Slices, toward}
			}
		}
		twintest.Same(t, "the projected spectrum of "+l.ID, got, want)
		all = append(all, spectrum)
	}
	return all
}

func TestRandomCommandsOnRandomBranches(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	rapid.Check(t, func(t *rapid.T) {
		// Every run takes the same names, so what a deleted branch leaves behind would show.
		main := s.On(t, events.Main)
		untouched := main.View("")
		root := &modelled{main.Fork("b0"), "b0", state.New(), map[int64]*state.Reader{}}
		root.model.Time = servertest.Epoch
		branches := []*modelled{root}
		defer func() {
			for _, b := range slices.Backward(branches) {
				main.Run(&events.DeleteBranch{Name: b.name})
			}
		}()
		root.step(t, s, &events.ImportTopology{Network: twintest.Network(t)})
		for i := 1; i < 80; i++ {
			b := rapid.SampledFrom(branches).Draw(t, "branch")
			if i%20 == 0 {
				branches = append(branches, b.fork(t, s, fmt.Sprint("b", len(branches))))
			}
			b.step(t, s, twintest.Command(t, b.model.View("")))
		}
		for _, b := range branches {
			at, then := b.drawPast(t)
			projected := b.check(t, s, at, then)
			s.SQL(t, `DELETE FROM link_rows; DELETE FROM service_rows; DELETE FROM level_rows`)
			twintest.Must(t, b.Call(t.Context(), http.MethodPost, "/v1/projections/rebuild", nil, nil, &struct{}{}))
			twintest.Same(t, "the rebuilt projections", b.check(t, s, at, then), projected)
		}
		twintest.Same(t, "main", main.View(""), untouched)
	})
}
