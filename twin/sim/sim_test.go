package sim

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strconv"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/stats"
)

const hour = events.Duration(time.Hour)

func oneLink(circuits int, erlangs ...float64) *Scenario {
	return &Scenario{
		Network: events.Network{Grid: events.Grid{Slices: circuits}, Links: []events.Link{{A: "A", B: "B", KM: 100}}},
		Traffic: Traffic{Erlangs: erlangs, Requests: new(int64(100_000)), Size: Size{Slices: []int{1}}},
		Runs:    new(8),
	}
}

// lattice is a square of nodes, each linked to its neighbours.
func lattice(columns, rows, slices int) events.Network {
	n := events.Network{Grid: events.Grid{Slices: slices}}
	link := func(a, b int) {
		n.Links = append(n.Links, events.Link{A: strconv.Itoa(a), B: strconv.Itoa(b), KM: float64(400 + len(n.Links)*397%700)})
	}
	for i := range columns * rows {
		if i%columns > 0 {
			link(i-1, i)
		}
		if i >= columns {
			link(i-columns, i)
		}
	}
	return n
}

// busy has a little of everything, and refuses for spectrum and for reach.
func busy() *Scenario {
	network := lattice(4, 3, 70)
	network.Modes = []events.Mode{{Name: "near", Efficiency: 8, ReachKM: 900}, {Name: "far", Efficiency: 4, ReachKM: 2200}}
	return &Scenario{Network: network, Traffic: Traffic{
		Erlangs: []float64{130}, Requests: new(int64(3000)), HighPriority: 0.25,
		Classes: []Class{
			{Name: "narrow", Weight: new(3.0), Size: Size{Slices: []int{1, 2, 5}}, Direction: events.OneWay},
			{Name: "wide", Size: Size{GbpsRange: []int{100, 400}}, Priority: events.High},
		},
	}}
}

func mustRun(t testing.TB, sc *Scenario) *Result {
	t.Helper()
	r, err := Run(t.Context(), sc, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.3g", what, got, want, tolerance)
	}
}

func TestOneLinkBlocksAsErlangB(t *testing.T) {
	near(t, "B(10, 5), as tabled", stats.ErlangB(10, 5), 0.018385, 1e-6)
	for _, p := range mustRun(t, oneLink(10, 5, 8, 15)).Points {
		want := stats.ErlangB(10, p.Erlangs)
		near(t, "blocking", p.Blocking, want, min(2*p.CI95, want/20))
		near(t, "utilization", p.Utilization, p.Erlangs*(1-want)/10, 0.015)
		near(t, "hops", p.Hops, 1, 0)
	}
}

func TestOneWayRequestsHaveAFibreEachWay(t *testing.T) {
	sc := oneLink(10, 16)
	sc.Traffic.Direction = events.OneWay
	near(t, "blocking", mustRun(t, sc).Points[0].Blocking, stats.ErlangB(10, 8), 0.003)
}

func TestCutoffLowersTheTrueLoad(t *testing.T) {
	sc := oneLink(10, 12)
	sc.Traffic.HoldingCutoff = new(2 * hour)
	mean := (1 - 3*math.Exp(-2)) / (1 - math.Exp(-2))
	near(t, "blocking", mustRun(t, sc).Points[0].Blocking, stats.ErlangB(10, 12*mean), 0.003)
}

func TestMatrixSplitsTheLoad(t *testing.T) {
	sc := oneLink(10, 12)
	sc.Network.Links = append(sc.Network.Links, events.Link{A: "B", B: "C", KM: 1})
	sc.Traffic.Matrix = []Flow{{From: "A", To: "B", Weight: new(3.0)}, {From: "C", To: "B"}, {From: "A", To: "C", Weight: new(0.0)}}
	near(t, "blocking", mustRun(t, sc).Points[0].Blocking, 0.75*stats.ErlangB(10, 9)+0.25*stats.ErlangB(10, 3), 0.003)
}

// Three slices, requests for one and for all: the product form has just five states.
func TestClassesBlockAsTheProductFormSays(t *testing.T) {
	sc := oneLink(3, 1.5)
	sc.Traffic.Size, sc.Traffic.Classes = Size{}, []Class{
		{Name: "one", Weight: new(2.0), Size: Size{Slices: []int{1}}},
		{Name: "all", Size: Size{GHz: []float64{25}, GuardGHz: new(10.0)}, Priority: events.High},
	}
	total := 1 + 1 + 1.0/2 + 1.0/6 + 0.5
	one, all := (1.0/6+0.5)/total, 1-1/total
	p := mustRun(t, sc).Points[0]
	near(t, "blocking of one", p.Classes[0].Blocking, one, 0.004)
	near(t, "blocking of all", p.Classes[1].Blocking, all, 0.004)
	near(t, "bandwidth blocking", p.BandwidthBlocking, (2*12.5*one+25*all)/50, 0.004)
	near(t, "high", p.BlockingHigh, p.Classes[1].Blocking, 0)
	near(t, "low", p.BlockingLow, p.Classes[0].Blocking, 0)
	near(t, "refused for spectrum", p.Reasons[events.ReasonSpectrum], p.Blocking, 1e-12)
}

func TestIntervalsCoverTheTruthNineteenTimesInTwenty(t *testing.T) {
	for _, runs := range []int{1, 5} {
		covered := 0
		for seed := range uint64(300) {
			sc := oneLink(4, 3)
			sc.Runs, sc.Seed, sc.Traffic.Requests, sc.Traffic.Warmup = &runs, &seed, new(int64(5000/runs)), new(int64(50))
			if p := mustRun(t, sc).Points[0]; math.Abs(p.Blocking-stats.ErlangB(4, 3)) <= p.CI95 {
				covered++
			}
		}
		near(t, "coverage", float64(covered)/300, 0.95, 0.035)
	}
}

func TestTargetIsWhereErlangBPutsIt(t *testing.T) {
	for _, start := range []float64{1, 100} {
		sc := oneLink(10, start)
		sc.TargetBlocking, sc.Traffic.Requests = new(stats.ErlangB(10, 6)), new(int64(30_000))
		target := mustRun(t, sc).Targets[0]
		near(t, "the load", target.Erlangs, 6, min(2*target.CI95, 0.1))
	}
	sc := oneLink(10, 1)
	sc.Network.Links[0].KM, sc.Traffic.Size, sc.TargetBlocking = 5000, Size{Gbps: []float64{100}}, new(0.01)
	if r := mustRun(t, sc); r.Targets[0].Found || r.Points[0].Reasons[events.ReasonReach] != 1 {
		t.Errorf("beyond every mode's reach, got %+v", r)
	}
}

func TestDenseAndNamedPlayersDecideAlike(t *testing.T) {
	for _, policy := range []events.Settings{
		{"fit": "first"}, {"fit": "last"}, {"fit": "best"}, {"fit": "exact"}, {"fit": "random"},
		{"defrag": "shift"}, {"defrag": "reallocate", "max_moves": "2"},
	} {
		sc := busy()
		sc.Policy = policy
		x, err := prepare(sc)
		if err != nil {
			t.Fatal(err)
		}
		c := cell{0, 130}
		fast, slow := x.player(t.Context(), c, 0, nil).(*dense), x.named(t.Context(), c, 0)
		a, b := newTally(2), newTally(2)
		for n := range 3000 {
			if err := errors.Join(fast.play(1, a), slow.play(1, b)); err != nil {
				t.Fatal(err)
			}
			b.heldSeconds = 0
			if !fast.state.Spectrum.Equal(slow.runner.State.Spectrum) || !reflect.DeepEqual(a, b) {
				t.Fatalf("%s: they part at request %d: %+v and %+v", policy, n, a, b)
			}
		}
		if err := fast.state.Check(); err != nil || len(a.reasons) != 2 || (a.moves > 0) != (policy["defrag"] != "") {
			t.Errorf("%s: %v, with refusals %v and %d moves", policy, err, a.reasons, a.moves)
		}
	}
}

func TestPlannersRunInTheSimulator(t *testing.T) {
	sc := busy()
	sc.Policies = []events.Settings{{}, {"defrag": "shift"}, {"compact_every": "10m"}}
	points := mustRun(t, sc).Points
	plain, shifted, compacted := points[0], points[1], points[2]
	if plain.MovesPerAdmitted != 0 || shifted.MovesPerAdmitted == 0 || shifted.BandwidthBlocking >= plain.BandwidthBlocking {
		t.Errorf("without shifting %+v, and with it %+v", plain, shifted)
	}
	if compacted.MovesPerAdmitted != 0 || compacted.Fragmentation >= plain.Fragmentation {
		t.Errorf("without compaction %+v, and with it %+v", plain, compacted)
	}

	sc = busy()
	sc.Policy, sc.Failures = events.Settings{"restoration": "off"}, &Failures{MTBF: 100 * hour, Repair: hour}
	bare := mustRun(t, sc).Points[0].Outages
	sc.Traffic.Protected = 1
	if protected := mustRun(t, sc).Points[0].Outages; protected.Hit*3 >= bare.Hit || protected.Availability <= bare.Availability {
		t.Errorf("without protection %+v, and with it %+v", bare, protected)
	}
}

func TestResultDependsOnTheSeedAlone(t *testing.T) {
	sc := busy()
	sc.Runs, sc.Failures = new(3), &Failures{MTBF: 30 * hour, Repair: hour}
	sc.Policies, sc.Traffic.Requests = []events.Settings{{"fit": "random"}, {"fit": "random"}, {"k": "1"}}, new(int64(1500))
	one, _ := Run(t.Context(), sc, Options{Workers: 1})
	many, _ := Run(t.Context(), sc, Options{Workers: 7})
	if one == nil || !reflect.DeepEqual(one, many) {
		t.Fatalf("one worker gives %+v, and seven %+v", one, many)
	}
	first, twin, other := one.Points[0], one.Points[1], one.Points[2]
	if *twin.VersusFirst != (Difference{}) || other.Classes[0].Requests != first.Classes[0].Requests || other.Outages.Cuts != first.Outages.Cuts {
		t.Errorf("the policies did not meet the same arrivals and cuts: %+v", one.Points)
	}
	near(t, "the difference", other.VersusFirst.Blocking, other.Blocking-first.Blocking, 1e-12)
	sc.Seed = new(uint64(2))
	if reflect.DeepEqual(one, mustRun(t, sc)) {
		t.Error("another seed gives the same result")
	}
}

func TestALinkIsDownForItsShareOfTheTime(t *testing.T) {
	sc := oneLink(100, 2)
	sc.Traffic.Requests, sc.Failures = new(int64(5000)), &Failures{MTBF: hour * 3 / 10, PerKM: 1000, Repair: hour}
	p := mustRun(t, sc).Points[0]
	near(t, "refused for no route", p.Reasons[events.ReasonNoRoute], 0.25, 0.015)
	near(t, "cuts", float64(p.Outages.Cuts), 8*2500/4, 200)
	// A service starts on a link that is up, and ends at a rate of 1 beside the link's 1/3 and 1.
	near(t, "availability", p.Outages.Availability, 1-(1.0/3)/(1+1.0/3+1), 0.01)
	near(t, "restored", float64(p.Outages.Restored), 0, 0)

	sc.Network.Links = append(sc.Network.Links, sc.Network.Links[0])
	if o := mustRun(t, sc).Points[0].Outages; o.Restored < o.Hit/2 || o.Availability < 0.95 {
		t.Errorf("with a second link, got %+v", o)
	}
}

func TestRecordingReplaysAsTheRun(t *testing.T) {
	for _, failures := range []*Failures{nil, {MTBF: 30 * hour, Repair: hour}} {
		sc := busy()
		sc.Policy, sc.Failures, sc.Traffic.Warmup = events.Settings{"fit": "random"}, failures, new(int64(0))
		want := mustRun(t, sc).Points[0]
		r, err := Record(t.Context(), sc, "run")
		if err != nil {
			t.Fatal(err)
		}
		s, err := state.Restore(&state.Snapshot{Network: *r.History.Network, Policy: r.History.Policy})
		if err != nil {
			t.Fatal(err)
		}
		runner, refused := kernel.Runner{State: s}, 0
		for _, row := range r.History.Rows {
			outcome, err := runner.Play(&row, "")
			if err != nil {
				t.Fatal(err)
			}
			if _, ok := outcome.(*events.ServiceRefused); ok {
				refused++
			}
		}
		if int64(refused) != want.Refused || r.Tally != (events.Tally{Accepted: 3000 - refused, Refused: refused}) {
			t.Errorf("the run refused %d, its recording %+v, and a replay %d", want.Refused, r.Tally, refused)
		}
		again := mustRun(t, &Scenario{Network: sc.Network, Policy: sc.Policy, Traffic: Traffic{Rows: r.History.Rows}}).Points[0]
		if again.Blocked != want.Blocked || again.BandwidthBlocking != want.BandwidthBlocking || !reflect.DeepEqual(again.Outages, want.Outages) {
			t.Errorf("as traffic the recording gives %+v, want %+v", again, want)
		}
		near(t, "the history's load", again.Erlangs, 130, 12)
	}
}

func TestInterruptionKeepsFinishedPoints(t *testing.T) {
	sc := oneLink(10, 5, 8, 15)
	sc.Traffic.Requests = new(int64(5000))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	r, err := Run(ctx, sc, Options{Workers: 1, Progress: func(done, planned int64) {
		if done > planned/2 {
			interrupt()
		}
	}})
	if !errors.Is(err, context.Canceled) || !r.Interrupted || !reflect.DeepEqual(r.Points, mustRun(t, sc).Points[:1]) {
		t.Errorf("got %+v, %v; want the first point alone", r, err)
	}
}

func TestMemoryDoesNotGrowWithRequests(t *testing.T) {
	for requests, failures := range map[int64]*Failures{500_000: nil, 40_000: {MTBF: 100 * hour, Repair: hour}} {
		sc := busy()
		sc.Traffic.Requests, sc.Failures = &requests, failures
		var heap []float64
		_, err := Run(t.Context(), sc, Options{Progress: func(done, planned int64) {
			if len(heap) == 0 && done > planned/5 || done == planned {
				var stats runtime.MemStats
				runtime.GC()
				runtime.GC() // the second empties sync.Pools
				runtime.ReadMemStats(&stats)
				heap = append(heap, float64(stats.HeapAlloc))
			}
		}})
		if err != nil || heap[1] > heap[0]+200e3 {
			t.Errorf("the heap went from %v to %v bytes: %v", heap[0], heap[1], err)
		}
	}
}

func BenchmarkRun(b *testing.B) {
	for name, sc := range map[string]*Scenario{
		"dense":     {Network: lattice(4, 4, 320), Traffic: Traffic{Erlangs: []float64{600}, Requests: new(int64(1_000_000))}},
		"failures":  {Network: lattice(4, 4, 320), Traffic: Traffic{Erlangs: []float64{600}}, Failures: &Failures{MTBF: 1000 * hour, Repair: hour}},
		"750 nodes": {Network: lattice(30, 25, 320), Traffic: Traffic{Erlangs: []float64{1500}}},
	} {
		sc.Traffic.Slices, sc.Traffic.Direction = []int{1, 2, 3, 4, 5, 6, 7, 8}, events.OneWay
		b.Run(name, func(b *testing.B) {
			var r *Result
			for b.Loop() {
				r = mustRun(b, sc)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(r.Simulated), "ns/request")
			b.ReportMetric(r.Points[0].Blocking, "blocking")
		})
	}
}

func TestFixedRoutesReplaceTheShortest(t *testing.T) {
	sc := oneLink(100, 1)
	sc.Network.Links = append(sc.Network.Links, events.Link{A: "B", B: "C", KM: 1}, events.Link{A: "C", B: "A", KM: 500})
	sc.Traffic.Matrix, sc.Routes = []Flow{{From: "A", To: "B"}, {From: "B", To: "A"}}, [][]string{{"A", "C", "B"}}
	near(t, "hops", mustRun(t, sc).Points[0].Hops, 1.5, 0.01)
	if _, err := Record(t.Context(), sc, "run"); !errors.Is(err, errFixedRoutes) {
		t.Errorf("a recording gave %v", err)
	}
}
