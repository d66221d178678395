package server_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/words"
	"flextwin/twin"
)

var (
	togetherFrom  = flag.Uint64("together.from", 1, "the first seed of TestFeaturesTogether")
	togetherSeeds = flag.Uint64("together.seeds", 4, "how many seeds it runs")
)

// medley is a storm with every kind of service and command, on a network of the mixer's.
type medley struct {
	*storm
	mixer *twintest.Mixer
}

func (m *medley) send(b servertest.Branch, c events.Command) {
	m.Helper()
	text, _ := json.Marshal(c)
	err := b.Do(m.Context(), c, &events.Ack{})
	m.Logf("%s %s %s: %v", b.Branch, c.CommandType(), text, err)
	m.allow(err)
}

func (m *medley) play(b servertest.Branch, commands int, faults bool) {
	for range commands {
		v := b.View("")
		twintest.Must(m, twintest.CheckRules(v))
		if faults && m.mixer.OneIn(5) {
			m.strike(v)
		}
		m.send(b, m.mixer.Command(v))
	}
}

// playRepeatably plays on main, and wants a what-if with no change to end as main does. That repeats
// no plan that a person starts, so it is asked for each stretch between those.
func (m *medley) playRepeatably(commands int) {
	since := m.View("").Seq + 1
	for i := range commands + 1 {
		// A refusal is sent at once, though it may have set off compaction.
		twintest.Must(m, m.server.Engine.AwaitSettled(m.Context()))
		v := m.View("")
		twintest.Must(m, twintest.CheckRules(v))
		c := m.mixer.Command(v)
		byHand := strings.HasPrefix(c.CommandType(), "plan.")
		if (byHand || i == commands) && v.Seq >= since {
			var result events.WhatIfResult
			twintest.Must(m, m.Do(m.Context(), &events.ReplayWhatIf{Name: fmt.Sprint("same", i), Since: events.Point(fmt.Sprint(since))}, &result))
			if !result.SameState || result.Parting != nil {
				for _, b := range []servertest.Branch{m.Branch, m.server.On(m.T, result.Branch)} {
					for _, e := range b.Events(url.Values{"since": {fmt.Sprint(since)}}) {
						m.Logf("%s %d %s: %s", b.Branch, e.Seq, e.Actor, e.Summary)
					}
				}
				m.Fatalf("a what-if with no change since event %d parts from main at %+v", since, result.Parting)
			}
		}
		m.send(m.Branch, c)
		if byHand {
			since = m.View("").Seq + 1
		}
	}
}

// undo takes back the last plans that had steps, by the ids under which they are listed.
func (m *medley) undo() {
	var plans projections.Plans
	twintest.Must(m, m.Call(m.Context(), http.MethodGet, "plans", nil, nil, &plans))
	withSteps := slices.DeleteFunc(plans.List, func(p *projections.Plan) bool { return p.StepCount == 0 })
	for _, p := range slices.Backward(withSteps[max(0, len(withSteps)-3):]) {
		m.send(m.Branch, &events.UndoPlan{Plan: p.ID})
	}
}

// reimport plays main's exported history on a branch of its own. A row may name what the network has lost since.
func (m *medley) reimport() {
	var file bytes.Buffer
	twintest.Must(m, m.Call(m.Context(), http.MethodGet, "history", nil, nil, func(export io.Reader) error {
		_, err := file.ReadFrom(export)
		return err
	}))
	err := m.Call(m.Context(), http.MethodPost, "history", url.Values{"into": {"imported"}}, file.Bytes(), nil)
	m.Logf("the import of the export: %v", err)
	m.allow(err)
	if err == nil {
		m.read(m.server.On(m.T, "imported"))
	}
}

func (m *medley) strike(v *twin.View) {
	f := m.randomFault()
	f.Node, f.LinkRef, f.FirstSlice, f.Delay = pick(m.storm, v.Nodes...).Name, events.LinkRef{Link: pick(m.storm, v.Links...).ID}, 0, events.Duration(time.Millisecond)
	if len(v.Services) > 0 {
		f.Service = pick(m.storm, v.Services...).ID
	}
	err := m.inject(f)
	m.Logf("fault %s at %s, link %s, service %s: %v", f.Kind, f.Node, f.Link, f.Service, err)
	m.allow(err)
}

// calm ends all faults of nodes, and fixes what they have left behind.
func (m *medley) calm() {
	for _, n := range m.View("").Nodes {
		for _, kind := range []string{hardware.RefuseCommands, hardware.LoseCommands, hardware.DelayCommands} {
			m.allow(m.inject(hardware.Fault{Kind: kind, Node: n.Name, Count: new(0), Delay: 1}))
		}
	}
	for _, n := range m.View("").Nodes {
		m.allow(m.inject(hardware.Fault{Kind: hardware.RepairNode, Node: n.Name}))
	}
	twintest.Must(m, m.Call(m.Context(), http.MethodPost, "/v1/hardware/drift/fix", nil, nil, &hardware.Drift{}))
	m.fault(hardware.RefuseCommands, "", 0) // returns once all has settled
}

// read wants every projection to answer, and that of the spectrum to agree with the state.
func (m *medley) read(b servertest.Branch) {
	b.Verify()
	get := func(path string, into any, query url.Values) {
		if err := b.Call(m.Context(), http.MethodGet, path, query, nil, into); err != nil {
			m.Fatalf("%s of %s: %v", path, b.Branch, err)
		}
	}
	for _, path := range []string{
		"audit", "audit/availability", "audit/outages", "audit/refusals", "series", "marks", "plans", "power", "power/energy", "functions", "vnets", "ip",
		"whatif/cuts", "broker",
	} {
		get(path, new(json.RawMessage), nil)
	}
	for _, e := range b.Events(url.Values{"type": {"plan.started"}}) {
		get(fmt.Sprint("plans/", e.Seq), new(json.RawMessage), nil)
	}
	v := b.View("")
	for _, svc := range v.Services {
		get("services/"+url.PathEscape(svc.ID)+"/why", new(json.RawMessage), nil)
	}
	projected, held := map[string]string{}, map[string]string{}
	for _, l := range v.Links {
		var spectrum projections.LinkSpectrum
		get("spectrum", &spectrum, url.Values{"link": {l.ID}})
		for _, slot := range spectrum.Slots {
			projected[slot.Lightpath+" on "+l.ID] = words.SlotText(slot.FirstSlice, slot.Slices)
		}
	}
	for _, lp := range v.Lightpaths {
		for i := 0; i < len(lp.LinkIDs) && lp.Status != events.Scheduled; i++ {
			held[lp.ID+" on "+lp.LinkIDs[i]] = words.SlotText(lp.FirstSlice, lp.Slices)
		}
	}
	twintest.Same(m, "the projected spectrum of "+b.Branch, projected, held)
}

func TestFeaturesTogether(t *testing.T) {
	t.Parallel()
	for seed := *togetherFrom; seed < *togetherFrom+*togetherSeeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			mixer := twintest.NewMixer(seed)
			l := newLab(t, mixer.Network(), func(c *server.Config) { c.Hardware.Timeout = 250 * time.Millisecond })
			m := &medley{&storm{l, rand.New(rand.NewPCG(seed, 0))}, mixer}
			m.send(m.Branch, mixer.Policy(2))
			m.playRepeatably(40)
			m.wantAgreement()

			m.reimport()

			fork := m.Fork("trial")
			m.play(fork, 10, false)
			m.read(fork)
			m.send(m.Branch, &events.PromoteBranch{Name: "trial"})
			m.send(m.Branch, &events.ReplayWhatIf{Name: "again"})
			m.play(m.Branch, 15, true)
			m.undo()
			m.restart()
			m.play(m.Branch, 15, true)
			m.calm()
			m.wantAgreement()
			m.read(m.Branch)

			for _, svc := range m.View("").Services {
				m.run(&events.RemoveService{ID: svc.ID})
			}
			m.wantAgreement()
			for _, n := range m.devices().Nodes {
				twintest.Same(t, "the entries left at "+n.Name, len(n.Entries), 0)
			}
		})
	}
}
