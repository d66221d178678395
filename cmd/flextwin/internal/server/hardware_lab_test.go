package server_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"testing"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// lab is main of a server with devices.
type lab struct {
	servertest.Branch
	*testing.T
	server *servertest.Server
}

func newLab(t *testing.T, network events.Network, changes ...func(*server.Config)) *lab {
	t.Parallel()
	s := servertest.Start(t, changes...)
	l := &lab{s.On(t, events.Main), t, s}
	l.run(&events.ImportTopology{Network: network}, &events.SetPolicy{Policy: events.Settings{"after_repair": "off"}})
	return l
}

func slow(p emulator.Profile, speed float64) func(*server.Config) {
	return func(c *server.Config) { c.Hardware.Profile, c.Clock = p, engine.Clock{Speed: speed} }
}

func outside(c *server.Config) { c.Hardware.Devices = server.OutsideDevices }

func (l *lab) run(commands ...events.Command) { l.Helper(); l.Branch.Run(commands...) }

func (l *lab) restart() {
	l.server.Restart()
	l.Branch = l.server.On(l.T, events.Main)
}

func (l *lab) inject(f hardware.Fault) error {
	body, _ := json.Marshal(f)
	return l.Call(l.Context(), http.MethodPost, "/v1/hardware/faults", nil, body, &hardware.Injected{})
}

func (l *lab) fault(kind, node string, count int) {
	l.Helper()
	twintest.Must(l, l.inject(hardware.Fault{Kind: kind, Node: node, Count: &count}))
}

func (l *lab) devices() (in hardware.Inspection) {
	l.Helper()
	twintest.Must(l, l.Call(l.Context(), http.MethodGet, "/v1/hardware", nil, nil, &in))
	return in
}

// wantAgreement wants the tables to be the twin's, light at just the receivers of the lightpaths
// that are up, and every plan ended once.
func (l *lab) wantAgreement() {
	l.Helper()
	var drift hardware.Drift
	twintest.Must(l, l.Call(l.Context(), http.MethodGet, "/v1/hardware/drift", nil, nil, &drift))
	twintest.Same(l, "the drift", drift.Differences, []hardware.Difference{})
	twintest.Must(l, l.server.Engine.AwaitSettled(l.Context()))
	traced, believed := map[string]string{}, map[string]string{}
	for _, n := range l.devices().Nodes {
		for _, r := range n.Receivers {
			if traced[r.Lightpath] != events.Down {
				traced[r.Lightpath] = map[bool]string{true: events.Up, false: events.Down}[r.Lit]
			}
		}
	}
	for _, lp := range l.View("").Lightpaths {
		if lp.Status != events.Scheduled {
			believed[lp.ID] = lp.Status
		}
	}
	twintest.Same(l, "the light", traced, believed)
	ends, once := map[int64]int{}, map[int64]int{}
	for _, e := range l.Events(url.Values{"type": {"plan.started"}}) {
		once[e.Seq] = 1
	}
	for _, e := range l.Events(url.Values{"type": {"plan.completed"}}) {
		ends[e.Cause]++
	}
	twintest.Same(l, "the ends of plans", ends, once)
	l.Verify()
}

func logged[T any, P interface {
	*T
	events.Payload
}](l *lab) (all []T) {
	l.Helper()
	for _, e := range l.Events(url.Values{"type": {P(new(T)).EventType()}}) {
		var data T
		twintest.Must(l, json.Unmarshal(e.Data, &data))
		all = append(all, data)
	}
	return all
}

func (l *lab) outcomes() (all []string) {
	for _, end := range logged[events.PlanCompleted](l) {
		all = append(all, end.Planner+" "+end.Outcome)
	}
	return all
}

func move(service, method string, first int, route ...string) events.Step {
	return events.Step{Op: events.OpMove, Service: service, Method: method, Lightpaths: []events.Lightpath{{Route: route, FirstSlice: first, Slices: 2}}}
}

func plan(steps ...events.Step) *events.SubmitPlan {
	return &events.SubmitPlan{Planner: "mine", Steps: steps}
}
