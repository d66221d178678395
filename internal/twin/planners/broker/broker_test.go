package broker_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/spectrum"
)

const grid, width = 6, 2

// domain has drawn links, and passes every test but of the slots in stuck.
type domain struct {
	advert     broker.Advert
	ends       []broker.Link
	stuck      spectrum.Set
	onPrepare  []error
	advertised int
}

func (d *domain) Advertise(uint64) (*broker.Advert, error) {
	d.advertised++
	return &d.advert, nil
}

func (d *domain) Connect(string) ([]broker.Link, error) { return d.ends, nil }

func (d *domain) Test(t *broker.Test) (int, error) {
	if first := t.Starts.Without(d.stuck).Find(1, spectrum.LastFit, 0); first != spectrum.None {
		return first, nil
	}
	return 0, events.Refusedf(events.ReasonSpectrum, "no")
}

func (d *domain) Prepare(*broker.Segment) (key string, err error) {
	if len(d.onPrepare) > 0 {
		err, d.onPrepare = d.onPrepare[0], d.onPrepare[1:]
	}
	return "key", err
}

// edge is a link in one direction.
type edge struct {
	*broker.Link
	from, to string
	in       *domain
}

// world is four domains of two borders each, with a request from the first to the last.
type world struct {
	domains map[string]*domain
	edges   []edge
	once    bool
}

var names = []string{"a", "b", "c", "d"}

func draw(seed uint64, converters bool) *world {
	random, w := rand.New(rand.NewPCG(seed, 0)), &world{domains: map[string]*domain{}}
	link := func(name broker.Name) broker.Link {
		l := broker.Link{Name: name, Cost: 1 + random.Int64N(20)}
		for slice := range grid {
			if random.IntN(5) > 1 || name.ID != "" && random.IntN(2) > 0 {
				l.Free = l.Free.Or(spectrum.SetOf(spectrum.Slot{First: slice, Width: 1}))
			}
		}
		l.FreeBack = l.Free
		return l
	}
	for _, name := range names {
		d := &domain{advert: broker.Advert{Whole: true, Borders: []string{name + "0", name + "1"}, ConverterCost: 1 + random.Int64N(30)}}
		w.domains[name] = d
		if random.IntN(3) > 0 {
			d.advert.DefragCost = 1 + random.Int64N(30)
		}
		if converters {
			d.advert.Converters = random.IntN(3)
		}
		for choice := range 2 {
			d.advert.Links = append(d.advert.Links, link(broker.Name{A: name + "0", B: name + "1", Choice: choice}))
			if name == "a" || name == "d" {
				d.ends = append(d.ends, link(broker.Name{A: name + "-end", B: fmt.Sprint(name, choice)}))
			}
		}
	}
	for i, pair := range []string{"ab", "ab", "ac", "bc", "bd", "cd", "cd"} {
		l := link(broker.Name{A: fmt.Sprint(pair[:1], random.IntN(2)), B: fmt.Sprint(pair[1:], random.IntN(2)), ID: fmt.Sprint(i)})
		for _, name := range []string{pair[:1], pair[1:]} {
			w.domains[name].advert.Links = append(w.domains[name].advert.Links, l)
			l.A, l.B = l.B, l.A
		}
	}
	for _, name := range names {
		d := w.domains[name]
		for _, l := range slices.Concat(d.advert.Links, d.ends) {
			w.edges = append(w.edges, edge{&l, l.A, l.B, d})
			if l.ID == "" {
				w.edges = append(w.edges, edge{&l, l.B, l.A, d})
			}
		}
	}
	return w
}

// paths is the paper's P: all that visit no domain twice, and take at most one abstract link in each.
func (w *world) paths(start []edge, at string) (all [][]edge) {
	if at == "d-end" {
		return [][]edge{start}
	}
	for _, e := range w.edges {
		revisits := slices.ContainsFunc(start, func(earlier edge) bool { return earlier.from[0] == e.to[0] })
		if e.from == at && (e.ID != "" && !revisits || e.ID == "" && (len(start) == 0 || start[len(start)-1].ID != "")) {
			all = append(all, w.paths(append(slices.Clone(start), e), e.to)...)
		}
	}
	return all
}

func (w *world) negotiate() *broker.Result {
	return broker.New(names, func(name string) broker.Domain { return w.domains[name] }).Negotiate(&broker.Order{
		From: broker.End{Node: "a-end", Domain: "a"}, To: broker.End{Node: "d-end", Domain: "d"},
		Formats: []broker.Format{{Width: width}}, Slices: grid, K: 1000, Retests: !w.once,
	})
}

func (e edge) isFree(first int) bool { return e.Free.Starts(width).Has(first) }

func (e edge) mayDefrag() bool { return e.ID == "" && e.in.advert.DefragCost > 0 }

// cost works a result's out from its legs, and holds them to the rules.
func (w *world) cost(t *testing.T, result *broker.Result) (cost int64, transparent bool) {
	t.Helper()
	transparent, at, used := true, "a-end", map[*domain]int{}
	for i, leg := range result.Legs {
		from, to := leg.Ends()
		e := w.edges[slices.IndexFunc(w.edges, func(e edge) bool { return e.Name == leg.Name && e.from == from })]
		cost += e.Cost
		if leg.Defrag {
			cost += e.in.advert.DefragCost
		}
		if leg.Converted {
			cost, used[e.in] = cost+e.in.advert.ConverterCost, used[e.in]+1
		}
		if from != at || leg.Defrag == e.isFree(leg.First) || leg.Defrag && !e.mayDefrag() || used[e.in] > e.in.advert.Converters ||
			i > 0 && leg.Converted != (leg.First != result.Legs[i-1].First) {
			t.Fatalf("leg %d breaks a rule: %+v", i, result.Legs)
		}
		transparent, at = transparent && !leg.Defrag && !leg.Converted, to
	}
	return cost, transparent
}

// optimum solves the paper's equations 1 to 3.
func (w *world) optimum(t *testing.T, capable bool) (cost int64, feasible bool) {
	t.Helper()
	var m milp.Model
	var objective, chosen milp.Expr
	var links []*broker.Link
	rows := map[*broker.Link]*[grid]milp.Expr{}
	for _, path := range w.paths(nil, "a-end") {
		for first := range grid - width + 1 {
			x := m.Binary()
			chosen.Add(1, x)
			for _, e := range path {
				objective.Add(float64(e.Cost), x)
				if rows[e.Link] == nil {
					links, rows[e.Link] = append(links, e.Link), new([grid]milp.Expr)
					if capable && e.mayDefrag() { // otherwise k_e is infinite
						y := m.Binary()
						objective.Add(float64(e.in.advert.DefragCost), y)
						for slice := range grid {
							rows[e.Link][slice].Add(-1, y)
						}
					}
				}
				for slice := first; slice < first+width; slice++ {
					rows[e.Link][slice].Add(1, x)
				}
			}
		}
	}
	m.Minimize(objective)
	m.Equal("one path and slot", chosen, 1)
	for _, l := range links {
		for slice, row := range rows[l] {
			m.AtMost("free or freed", row, map[bool]float64{true: 1}[l.Free.Has(slice)])
		}
	}
	r, err := milp.Solve(t.Context(), cbc.Solver{}, &m, milp.Options{})
	if err != nil || r.Status != milp.Optimal && r.Status != milp.Infeasible {
		t.Fatalf("the solver: %+v, %v", r, err)
	}
	return int64(math.Round(r.Objective)), r.Status == milp.Optimal
}

func TestTablesIAndIICostWhatTheILPDoes(t *testing.T) {
	t.Parallel()
	outcomes := map[string]int{}
	for seed := range uint64(30) {
		w := draw(seed, false)
		// Table II runs only where no transparent path is left.
		want, feasible := w.optimum(t, false)
		outcome := "transparent"
		if !feasible {
			outcome = "defragmented"
			want, feasible = w.optimum(t, true)
		}
		result := w.negotiate()
		got, transparent := w.cost(t, result)
		if feasible != (result.Reason == "") || feasible && (got != want || transparent != (outcome == "transparent")) {
			t.Errorf("seed %d: the broker's cost is %d (%s), and the optimum %d (feasible: %t)", seed, got, result.Reason, want, feasible)
		}
		if !feasible {
			outcome = "blocked"
		}
		outcomes[outcome]++
	}
	if len(outcomes) != 3 || outcomes["defragmented"] < 10 {
		t.Errorf("the cases are too much alike: %v", outcomes)
	}
}

// cheapest tries every slot on every link that is left of a path.
func cheapest(path []edge, before int, used map[*domain]int) int64 {
	if len(path) == 0 {
		return 0
	}
	least, e := int64(math.MaxInt32), path[0]
	for first := range grid - width + 1 {
		cost, converts := e.Cost, 0
		if !e.isFree(first) {
			cost += e.in.advert.DefragCost
		}
		if before != spectrum.None && before != first {
			cost, converts = cost+e.in.advert.ConverterCost, 1
		}
		if used[e.in] += converts; (e.isFree(first) || e.mayDefrag()) && used[e.in] <= e.in.advert.Converters {
			least = min(least, cost+cheapest(path[1:], first, used))
		}
		used[e.in] -= converts
	}
	return least
}

func TestConvertersAreChosenAsByTryingEverything(t *testing.T) {
	t.Parallel()
	converted := 0
	for seed := range uint64(200) {
		w := draw(seed, true)
		result := w.negotiate()
		got, transparent := w.cost(t, result)
		if transparent && result.Reason == "" {
			continue
		}
		want := int64(math.MaxInt32)
		for _, path := range w.paths(nil, "a-end") {
			want = min(want, cheapest(path, spectrum.None, map[*domain]int{}))
		}
		if (want < math.MaxInt32) != (result.Reason == "") || result.Reason == "" && got != want {
			t.Errorf("seed %d: the broker's cost is %d (%s), and the least %d", seed, got, result.Reason, want)
		}
		if slices.ContainsFunc(result.Legs, func(l broker.Leg) bool { return l.Converted }) {
			converted++
		}
	}
	if converted < 20 {
		t.Errorf("only %d paths were converted", converted)
	}
}

func TestAProposalThatFailsItsTestIsNeverSetUp(t *testing.T) {
	t.Parallel()
	saved := 0
	for seed := range uint64(200) {
		w := draw(seed, false)
		first := w.negotiate()
		i := slices.IndexFunc(first.Legs, func(l broker.Leg) bool { return l.Defrag })
		if i < 0 {
			continue
		}
		leg := first.Legs[i]
		w.domains[leg.Domain].stuck = spectrum.SetOf(spectrum.Slot{First: leg.First, Width: 1})
		second := w.negotiate()
		w.cost(t, second)
		if slices.ContainsFunc(second.Legs, func(l broker.Leg) bool { return l.Defrag && l.Domain == leg.Domain && l.First == leg.First }) {
			t.Errorf("seed %d: %+v", seed, second)
		}
		if second.Reason == "" {
			saved++
		}
	}
	if saved < 20 {
		t.Errorf("only %d requests found another way", saved)
	}
}

func TestConvertersAreLeftWhenEveryTestFails(t *testing.T) {
	t.Parallel()
	for seed := range uint64(200) {
		w := draw(seed, true)
		w.once = seed%2 == 0
		for _, d := range w.domains {
			d.stuck = spectrum.SetOf(spectrum.Slot{Width: grid})
		}
		afterTests := w.negotiate()
		for _, d := range w.domains {
			d.advert.DefragCost = 0
		}
		if without := w.negotiate(); afterTests.Reason != without.Reason {
			t.Errorf("seed %d: %q after the tests, and %q without defragmentation", seed, afterTests.Reason, without.Reason)
		}
	}
}

func TestADomainThatHasChangedIsAskedOnceMore(t *testing.T) {
	changed := events.Refusedf(events.ReasonConflict, "changed")
	w := draw(0, true)
	w.domains["d"].onPrepare = []error{changed}
	if result := w.negotiate(); result.Reason != "" || w.domains["d"].advertised != 2 {
		t.Errorf("after one change and %d adverts: %+v", w.domains["d"].advertised, result)
	}
	w.domains["d"].onPrepare = []error{changed, changed}
	if result := w.negotiate(); result.Reason != events.ReasonDomain || result.Keys != nil {
		t.Errorf("after two: %+v", result)
	}
}
