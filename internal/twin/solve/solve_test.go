package solve_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
)

var began = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// network has links of 400 km, such as "AB".
func network(slices int, links ...string) events.Network {
	n := events.Network{Grid: events.Grid{Slices: slices}}
	for _, l := range links {
		n.Links = append(n.Links, events.Link{A: l[:1], B: l[1:], KM: 400})
	}
	return n
}

func stateAfter(t *testing.T, n events.Network, commands ...events.Command) *state.Reader {
	t.Helper()
	r := kernel.Runner{State: state.New()}
	for _, c := range append([]events.Command{&events.ImportTopology{Network: n}}, commands...) {
		if _, err := r.Do(began, "", c); err != nil {
			t.Fatal(err)
		}
	}
	return r.State.Reader
}

func run(t *testing.T, problem string, s *state.Reader, r solve.Request) (*solve.Report, error) {
	return solve.Run(t.Context(), problem, s, &r, solve.Tools{Solver: cbc.Solver{}, Elapsed: func() time.Duration { return 0 }})
}

// carriedOut returns the state after a report's plan.
func carriedOut(t *testing.T, s *state.Reader, r *solve.Report) *state.Reader {
	t.Helper()
	steps, err := r.Steps()
	if err != nil {
		t.Fatal(err)
	}
	runner := kernel.Runner{State: state.Begin(s), LeaveTriggers: true}
	decided, err := runner.Do(began, "", &events.SubmitPlan{Planner: "test", Steps: steps})
	if err != nil || kernel.Refusal(kernel.Outcome(decided)) != nil {
		t.Fatal(err, decided)
	}
	return runner.State.Reader
}

// The goals are worked out on the problem, and the state and the bill on the kernel's own terms.
func TestAnswersOnLiveStatesAreWhatTheKernelThenHolds(t *testing.T) {
	for seed := range uint64(9) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 1))
			commands := []events.Command{&events.SetPolicy{Policy: events.Settings{"fit": "random"}}}
			for i := range 6 {
				ends := random.Perm(4)
				name := func(i int) string { return string(rune('A' + ends[i])) }
				r := events.Request{ID: fmt.Sprint("s", i), From: name(0), To: name(1), Gbps: float64(100 * (1 + random.IntN(2))), Pinned: i == 1, Protect: i == 2}
				if i%2 == 0 {
					r.Direction = events.OneWay
				}
				if i == 0 {
					r.To, r.Destinations = "", []string{name(1), name(2)}
				}
				commands = append(commands, &events.AddService{Request: r})
			}
			s := stateAfter(t, network(10, "AB", "BC", "CD", "DA", "AC"), append(commands, &events.FailLink{LinkRef: events.LinkRef{A: "A", B: "B"}})...)
			before := fmt.Sprint(s.Snapshot().Services)

			problem, goals := solve.RMSA, []exact.Goal{exact.Served, exact.Highest, exact.Slices}
			if seed%3 == 0 {
				problem, goals = solve.Multicast, []exact.Goal{exact.Cost, exact.Slices}
			}
			r, err := run(t, problem, s, solve.Request{Goals: goals})
			if err != nil || r.Status != milp.Optimal || fmt.Sprint(s.Snapshot().Services) != before {
				t.Fatalf("got %+v, %v", r, err)
			}
			next, held := carriedOut(t, s, r), r.Goals[len(goals)-1]
			if up := len(next.ServicesWhere((*state.Service).IsUp)); up != r.Served || float64(next.SlicesHeld()) != held.Value {
				t.Errorf("%d are up in %d slices, and the report says %d in %v", up, next.SlicesHeld(), r.Served, held.Value)
			}
			if r.Bill != nil && (r.Cost != r.Objective || len(r.Links) != len(next.Graph.Links)) {
				t.Errorf("the goal came to %v, and the bill is %+v", r.Objective, r.Bill)
			}
			for _, svc := range s.Services() {
				if now := next.Service(svc.ID); svc.IsUp() && !now.IsUp() || svc.Pinned && fmt.Sprint(s.Lightpaths(svc)) != fmt.Sprint(next.Lightpaths(now)) {
					t.Errorf("%s has lost its place", svc.ID)
				}
			}
			if again, err := run(t, problem, next, solve.Request{Goals: goals}); err != nil || again.Moved != 0 {
				t.Errorf("the best allocation is not left alone: %+v, %v", again, err)
			}
		})
	}
}

func TestServicesThatAreUpGiveWayButAreNeverDropped(t *testing.T) {
	s := stateAfter(t, network(4, "AB", "BC"), &events.AddService{Request: events.Request{ID: "long", From: "A", To: "C", Slices: 2, FirstSlice: new(1)}})
	r, err := run(t, solve.RMSA, s, solve.Request{Demands: []events.Request{
		{From: "A", To: "B", Slices: 2}, {From: "A", To: "B", Slices: 2}, {From: "B", To: "C", Slices: 4},
	}})
	if err != nil || r.Served != 2 || r.Demands != 4 || r.Moved != 1 || *r.Goals[0].Present != 1 || !carriedOut(t, s, r).Service("long").IsUp() {
		t.Fatalf("got %+v, %v", r, err)
	}
}

func TestMulticastTakesTwoTreesWhereNoSlotIsFreeOnBothBranches(t *testing.T) {
	pin := func(to string, first int) events.Request {
		return events.Request{From: "S", To: to, Slices: 1, FirstSlice: &first, Pinned: true}
	}
	r, err := run(t, solve.Multicast, state.New().Reader, solve.Request{Network: new(network(2, "SX", "SY")), Demands: []events.Request{
		pin("X", 0), pin("Y", 1), {ID: "m", From: "S", Destinations: []string{"X", "Y"}, Slices: 1},
	}})
	if err != nil || r.Status != milp.Optimal || len(r.Lightpaths) != 4 || r.Sites[0].Transponders["transponder 100G"] != 4 {
		t.Fatalf("got %+v, %v", r, err)
	}
}

func TestDesignKeepsADomainsTrafficInside(t *testing.T) {
	n := network(8, "AB", "BC", "AX", "XC")
	n.Nodes = []events.Node{{Name: "X", Domain: "other"}}
	r, err := run(t, solve.Design, state.New().Reader, solve.Request{Network: &n, Demands: []events.Request{
		{From: "A", To: "C", Slices: 1}, {From: "A", To: "X", Slices: 1}, {From: "C", To: "X", Slices: 1},
	}})
	if err != nil || r.Objective != 3 || strings.Join(r.Lightpaths[0].Route, "") != "ABC" {
		t.Fatalf("got %+v, %v", r, err)
	}
}

func TestRefusals(t *testing.T) {
	n := network(4, "AB", "BC", "XY")
	n.Modes = []events.Mode{{Name: "short", Efficiency: 4, ReachKM: 500}}
	crowd := []events.Request{{From: "A", To: "B", Slices: 3}, {From: "A", To: "C", Slices: 3}}
	for want, c := range map[string]struct {
		problem string
		request solve.Request
	}{
		"no-route: demand d1: no route leads from A to X":                             {solve.Design, solve.Request{Demands: []events.Request{{From: "A", To: "X", Gbps: 100}}}},
		"reach: demand d1: the shortest route from A to C is 800 km":                  {solve.Design, solve.Request{Demands: []events.Request{{From: "A", To: "C", Gbps: 100}}}},
		"spectrum: the demands do not all fit":                                        {solve.Design, solve.Request{Demands: crowd}},
		"spectrum: the heuristic found no room":                                       {solve.Design, solve.Request{Demands: crowd, Heuristic: true}},
		"too-large: the model is too large to build: it would have about 6 variables": {solve.RMSA, solve.Request{Demands: crowd, MaxSize: 10}},
		`: demand d1: unknown node "Q"`:                                               {solve.RMSA, solve.Request{Demands: []events.Request{{From: "A", To: "Q", Gbps: 100}}}},
		": the goal gbps needs rates":                                                 {solve.RMSA, solve.Request{Demands: crowd, Goals: []exact.Goal{exact.Gbps}}},
		": the price table has no transponder for demand d1": {solve.Design, solve.Request{
			Demands: []events.Request{{From: "A", To: "B", Gbps: 200}}, Prices: &solve.Prices{Transponders: []solve.Transponder{{Gbps: 100}}},
		}},
	} {
		c.request.Network = &n
		if _, err := run(t, c.problem, state.New().Reader, c.request); err == nil || !strings.HasPrefix(fmt.Sprint(events.AsProblem(err).Reason, ": ", err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPlansKeepClearOfBookings(t *testing.T) {
	s := stateAfter(t, network(4, "AB", "BC", "AC"),
		&events.AddService{Request: events.Request{ID: "later", From: "A", To: "B", Slices: 2, Start: began.Add(time.Hour), Duration: events.Duration(time.Hour)}},
		&events.AddService{Request: events.Request{ID: "now", From: "A", To: "B", Slices: 2}},
		&events.AddService{Request: events.Request{ID: "other", From: "A", To: "C", Slices: 1}})
	for _, problem := range []string{solve.RMSA, solve.Design} {
		r, err := run(t, problem, s, solve.Request{})
		if err != nil || r.Served != 2 || carriedOut(t, s, r).Service("now").Lightpaths[0].Slot.First != 2 {
			t.Errorf("%s: got %+v, %v", problem, r, err)
		}
	}
}
