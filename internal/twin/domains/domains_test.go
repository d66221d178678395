package domains_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/negotiation"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// apart is the coordinator as a controller of its own process reaches it, by way of JSON.
type apart struct {
	t           *testing.T
	coordinator *domains.Coordinator
	domain      string
}

func (a apart) Interior(version string) (*domains.Interior, error) {
	in, err := a.coordinator.Interior(a.domain, version)
	twintest.Must(a.t, err)
	received := new(domains.Interior)
	twintest.Must(a.t, json.Unmarshal(wantSecret(a.t, a.domain, in), received))
	return received, nil
}

func (a apart) Deposit(d *domains.Deposit) (string, error) {
	return a.coordinator.AccessFor(a.domain).Deposit(d)
}

func wantSecret(t *testing.T, domain string, seen any) []byte {
	t.Helper()
	encoded, err := json.Marshal(seen)
	twintest.Must(t, err)
	if name := twintest.Leak(string(encoded), domain); name != "" {
		t.Fatalf("%q learns of %q: %s", domain, name, encoded)
	}
	return encoded
}

// threeWays places each request by a federation that keeps its abstractions, by a new one, and by one whose
// controllers have only their own interiors, and wants the same of all.
type threeWays struct {
	t              *testing.T
	kept, replicas *domains.Federation
}

func newThreeWays(t *testing.T) *threeWays {
	coordinator := &domains.Coordinator{}
	return &threeWays{t, domains.InProcess(), domains.NewFederation(coordinator, func(name string) broker.Domain {
		return domains.NewController(name, &domains.Replica{Twin: apart{t, coordinator, name}}, 7)
	})}
}

func (w *threeWays) Place(s *state.Reader, d *state.Demand, constraints *rmsa.Constraints) *domains.Outcome {
	outcome := w.kept.Place(s, d, constraints)
	twintest.Same(w.t, "the outcome with new abstractions", domains.InProcess().Place(s, d, constraints), outcome)
	twintest.Same(w.t, "the outcome with replicas", w.replicas.Place(s, d, constraints), outcome)
	wantSecret(w.t, "", []any{outcome.Notes, outcome.Detail})
	return outcome
}

// doWith carries out a command with the answers of a broker.
func doWith(t *testing.T, r *kernel.Runner, b negotiation.Broker, at time.Time, c events.Command) ([]events.Event, error) {
	r.UseAnswers(negotiation.Final(negotiation.Ask(t.Context(), b, r.Questions(at, c))))
	return r.Do(at, "test", c)
}

// outcomeWith decides a command with the answers of a broker.
func outcomeWith(t *testing.T, s *state.Reader, b negotiation.Broker, c events.Command) events.Payload {
	t.Helper()
	decided, err := doWith(t, &kernel.Runner{State: state.Begin(s)}, b, s.Time, c)
	twintest.Must(t, err)
	return kernel.Outcome(decided).Data
}

func drawCommand(random *rand.Rand, s *state.Reader) events.Command {
	g, id := s.Graph, fmt.Sprint("s", random.IntN(40))
	link := events.LinkRef{Link: g.Links[random.IntN(len(g.Links))].ID}
	down := s.Snapshot().DownLinks
	switch n := random.IntN(30); {
	case n == 0:
		return &events.FailLink{LinkRef: link}
	case n < 4 && len(down) > 0:
		return &events.RepairLink{LinkRef: events.LinkRef{Link: down[0]}}
	case n == 4:
		return &events.ResizeService{ID: id, Slices: 1 + random.IntN(3)}
	case s.Service(id) != nil:
		return &events.RemoveService{ID: id}
	}
	ends := random.Perm(len(g.Nodes))
	if random.IntN(2) == 0 { // the middle's own traffic is what it can move
		ends = slices.DeleteFunc(ends, func(n int) bool { return g.Nodes[n].Domain != "middle" })
	}
	r := events.Request{ID: id, From: g.Nodes[ends[0]].Name, To: g.Nodes[ends[1]].Name, Slices: 1 + random.IntN(2), Pinned: random.IntN(10) == 0}
	if random.IntN(3) == 0 {
		r.Slices, r.Gbps = 0, 150
	}
	if random.IntN(4) == 0 {
		r.Direction = events.OneWay
	}
	return &events.AddService{Request: r}
}

func TestRandomHistoriesKeepTheRulesAndTheSecrets(t *testing.T) {
	for seed, policy := range []events.Settings{
		{}, {"defrag": "shift", "fit": "last"}, {"defrag": "reallocate", "fit": "random", "order": "hops"}, {"reach": "gsnr", "k": "2", "fit": "best"},
	} {
		t.Run(policy.String(), func(t *testing.T) {
			t.Parallel()
			s, err := state.Restore(&state.Snapshot{Network: twintest.Operators("defrag", "conversion"), Policy: policy})
			twintest.Must(t, err)
			controllers := newThreeWays(t)
			seen, random := map[string]int{}, rand.New(rand.NewPCG(uint64(seed), 0))
			runner := kernel.Runner{State: s, Emit: func(e events.Event) error {
				checkEvent(t, s.Reader, e, seen)
				return nil
			}}
			for i := range 500 {
				if _, err := doWith(t, &runner, controllers, time.Unix(int64(i), 0).UTC(), drawCommand(random, s.Reader)); err != nil && events.AsProblem(err).Status == events.StatusFailed {
					t.Fatal(err)
				}
				if twintest.Must(t, s.Check()); i%25 == 0 {
					checkViews(t, s.Reader)
				}
			}
			for _, what := range []string{"defragmented", "converted", "restored"} {
				if seen[what] == 0 {
					t.Errorf("nothing was %s: %v", what, seen)
				}
			}
		})
	}
}

func checkEvent(t *testing.T, s *state.Reader, e events.Event, seen map[string]int) {
	for domain := range twintest.Interiors {
		view, err := domains.ViewOf(s, domain)
		twintest.Must(t, err)
		shown, _ := view.Event(e.Data, "s1")
		wantSecret(t, domain, shown)
	}
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		if data.Planner == domains.Planner {
			seen["defragmented"]++
		}
	case *events.ServiceAdded:
		seen["converted"] += len(data.Claims)
	case *events.ServiceRearranged:
		seen["restored"]++
	case *events.LightpathMoved:
		for _, lp := range []events.Lightpath{data.From, data.To} {
			if p, err := s.Locate(&lp); err != nil || p.Route.Crosses() {
				t.Fatalf("one domain's planner has moved %s on %s: %v", lp.ID, lp, err)
			}
		}
	}
}

func checkViews(t *testing.T, s *state.Reader) {
	whole := s.View(events.Main)
	twintest.Must(t, twintest.CheckRules(whole))
	wantSecret(t, "", projections.SeenView(domains.BrokersView(s), s, whole))
	for domain, interior := range twintest.Interiors {
		view, err := domains.ViewOf(s, domain)
		twintest.Must(t, err)
		if view := wantSecret(t, domain, projections.SeenView(view, s, whole)); !strings.Contains(string(view), interior[0]) {
			t.Fatalf("%s does not see its own %s", domain, interior[0])
		}
	}
}

func start(t *testing.T, network events.Network) (*state.Reader, func(events.Command) events.Payload) {
	t.Helper()
	s, err := state.Restore(&state.Snapshot{Network: network})
	twintest.Must(t, err)
	return s.Reader, func(c events.Command) events.Payload {
		t.Helper()
		decided, err := (&kernel.Runner{State: s}).Do(time.Unix(0, 0).UTC(), "test", c)
		twintest.Must(t, err)
		return kernel.Outcome(decided).Data
	}
}

func TestADomainsOwnTrafficStaysInsideIt(t *testing.T) {
	_, do := start(t, twintest.Operators())
	do(&events.FailLink{LinkRef: events.LinkRef{A: "alder", B: "aspen"}})
	outcome := do(&events.AddService{Request: events.Request{From: "N1", To: "N2", Slices: 1}})
	if refused, ok := outcome.(*events.ServiceRefused); !ok || refused.Reason != events.ReasonNoRoute {
		t.Errorf("got %+v, though the only way is through the middle", outcome)
	}
}

func TestTheModeGoesByTheWholePath(t *testing.T) {
	for reach, want := range map[float64]string{160: "short", 159.9: "long"} {
		network := twintest.Operators()
		network.Modes = []events.Mode{{Name: "short", Efficiency: 8, ReachKM: reach}, {Name: "long", Efficiency: 4, ReachKM: 200}}
		_, do := start(t, network)
		added, _ := do(&events.AddService{Request: events.Request{From: "alder", To: "cedar", Gbps: 100}}).(*events.ServiceAdded)
		twintest.Same(t, "the mode", added.Lightpaths[0].Mode, want)

		do(&events.FailLink{LinkRef: events.LinkRef{A: "N1", B: "M1"}})
		do(&events.FailLink{LinkRef: events.LinkRef{A: "beech", B: "M4"}})
		refused, _ := do(&events.AddService{Request: events.Request{From: "alder", To: "cedar", Gbps: 100}}).(*events.ServiceRefused)
		twintest.Same(t, "the reason for 205 km", refused.Reason, events.ReasonReach)
	}
}

// fixedState has a state, and takes no deposits.
type fixedState struct {
	domains.TwinAccess
	*state.Reader
}

func (b fixedState) Read(fn func(*state.Reader) error) error { return fn(b.Reader) }

func TestAnAdvertHasOnlyWhatHasChanged(t *testing.T) {
	s, do := start(t, twintest.Operators())
	c := domains.NewController("south", fixedState{Reader: s}, 0)
	revision := uint64(0)
	news := func() string {
		advert, err := c.Advertise(revision)
		twintest.Must(t, err)
		revision = advert.Revision
		return fmt.Sprint(advert.Whole, len(advert.Links))
	}
	twintest.Same(t, "at first", news(), "true 3")
	do(&events.AddService{Request: events.Request{From: "M1", To: "M4", Slices: 1}})
	do(&events.FailLink{LinkRef: events.LinkRef{A: "M1", B: "M2"}})
	twintest.Same(t, "after changes elsewhere", news(), "false 0")
	do(&events.AddService{Request: events.Request{From: "cedar", To: "cypress", Slices: 1}})
	twintest.Same(t, "after a service of its own", news(), "false 1")
	do(&events.FailLink{LinkRef: events.LinkRef{A: "S1", B: "cedar"}})
	twintest.Same(t, "after a cut of its own", news(), "true 2")
}

// overreaching hands in something else than its segment.
type overreaching struct {
	broker.Domain
	twin    domains.TwinAccess
	deposit domains.Deposit
}

func (o overreaching) Prepare(*broker.Segment) (string, error) { return o.twin.Deposit(&o.deposit) }

func TestAControllerHandsInOnlyItsOwnSegment(t *testing.T) {
	route := []string{"M1", "birch", "M3"}
	for name, deposit := range map[string]domains.Deposit{
		"another's route":     {Route: []string{"S1", "cedar"}},
		"other ends":          {Route: route[:2]},
		"no route":            {},
		"another's lightpath": {Route: route, Moves: []domains.Move{{Lightpath: "southern/1", First: 5}}},
		"no lightpath":        {Route: route, Moves: []domains.Move{{Lightpath: "nothing"}}},
	} {
		s, do := start(t, twintest.Operators())
		do(&events.AddService{Request: events.Request{ID: "southern", From: "cedar", To: "cypress", Slices: 1}})
		coordinator := &domains.Coordinator{}
		controllers := domains.NewFederation(coordinator, func(domain string) broker.Domain {
			c := domains.NewController(domain, coordinator.AccessFor(domain), 0)
			if domain == "middle" {
				return overreaching{c, coordinator.AccessFor(domain), deposit}
			}
			return c
		})
		outcome := outcomeWith(t, s, controllers, &events.AddService{Request: events.Request{From: "alder", To: "cedar", Slices: 1}})
		if refused, ok := outcome.(*events.ServiceRefused); !ok || refused.Reason != events.ReasonDomain {
			t.Errorf("%s: %+v", name, outcome)
		}
	}
}
