package exact_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/cbc/cbctest"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// draw returns a ring of four nodes with a chord or a parallel link, a few slices of which some are
// taken, and demands with up to so many destinations.
func draw(seed uint64, demands, destinations int, goals []exact.Goal) *exact.Problem {
	random := rand.New(rand.NewPCG(seed, 7))
	network := events.Network{Grid: events.Grid{Slices: 3 + random.IntN(2)}}
	for _, ends := range []string{"AB", "BC", "CD", "DA", []string{"AC", "AB"}[random.IntN(2)]} {
		network.Links = append(network.Links, events.Link{A: ends[:1], B: ends[1:], KM: float64(100 * (1 + random.IntN(4)))})
	}
	g := topology.New(network)
	free := g.EmptySpectrum()
	p := &exact.Problem{Graph: g, Free: &free.View, Down: make([]bool, 5), Goals: goals, NodePrice: 2}
	for range g.Links {
		p.LinkPrices = append(p.LinkPrices, float64(1+random.IntN(9))/2)
	}
	for range random.IntN(6) {
		free.Take([]spectrum.Fibre{spectrum.Fibre(random.IntN(10))}, spectrum.Slot{First: random.IntN(3), Width: 1})
	}
	if seed%4 == 0 {
		p.Transponders = []int{2, 3, 3, 3}
	}
	isRMSA := goals[0] == exact.Served || goals[0] == exact.Gbps
	router := topology.NewRouter(g, 2, topology.ByKM)
	for i := range demands {
		nodes, width := random.Perm(4), 1+random.IntN(2)
		d := exact.Demand{
			ID: fmt.Sprint(i), From: topology.Node(nodes[0]), OneWay: seed%3 > 0 && random.IntN(2) == 0, Gbps: 12.5 * float64(1+random.IntN(8)), Required: !isRMSA,
			Options: []exact.Option{{Mode: 0, Width: width, ReachMetres: 400_000, Price: float64(1 + random.IntN(3))}, {Mode: 1, Width: width + 1, ReachMetres: 700_000, Price: 2}},
		}
		for _, to := range nodes[1 : 1+max(1, destinations-i)] {
			d.To = append(d.To, topology.Node(to))
		}
		for n := 0; isRMSA && router.Route(d.From, d.To[0], n) != nil; n++ {
			route := router.Route(d.From, d.To[0], n)
			if o := slices.IndexFunc(d.Options, func(o exact.Option) bool { return route.KM()*1000 <= float64(o.ReachMetres) }); o >= 0 {
				d.Routes = append(d.Routes, exact.Light{Fibres: route.Forward(), Drops: d.To, Option: d.Options[o]})
			}
		}
		p.Demands = append(p.Demands, d)
	}
	return p
}

// everyTree returns each tree to some nodes in each option that reaches, by trying all sets of fibres.
func everyTree(g *topology.Graph, d *exact.Demand, drops []topology.Node) (trees []exact.Light) {
	for set := 1; set < 1<<10; set++ {
		km, leaves, rest := map[topology.Node]float64{d.From: 0}, map[topology.Node]bool{}, set
		var fibres []spectrum.Fibre
		for range 3 {
			for f := range spectrum.Fibre(10) {
				from, to := g.Ends(f)
				_, isTwice := km[to]
				if before, reached := km[from]; rest>>f&1 == 1 && reached && !isTwice {
					km[to], leaves[to], fibres, rest = before+g.Links[f/2].KM, true, append(fibres, f), rest&^(1<<f)
					delete(leaves, from)
				}
			}
		}
		longest := 0.0
		for _, drop := range drops {
			delete(leaves, drop)
			if km[drop] == 0 {
				longest = math.Inf(1)
			}
			longest = max(longest, km[drop])
		}
		for _, o := range d.Options {
			if rest == 0 && len(leaves) == 0 && 1000*longest <= float64(o.ReachMetres) {
				trees = append(trees, exact.Light{Fibres: fibres, Drops: drops, Option: o})
			}
		}
	}
	return trees
}

// enumeration tries every allocation, with none of the package's own bookkeeping.
type enumeration struct {
	*exact.Problem
	trees   map[[2]int][]exact.Light // by demand and set of destinations
	taken   [10]int                  // by fibre, a bit for each slice
	ends    [4]int
	current exact.Allocation
	best    []float64
}

func newEnumeration(p *exact.Problem) *enumeration {
	e := &enumeration{Problem: p, trees: map[[2]int][]exact.Light{}, current: make(exact.Allocation, len(p.Demands))}
	for f := range e.taken {
		for s := range 8 {
			if !p.Free.IsFree([]spectrum.Fibre{spectrum.Fibre(f)}, spectrum.Slot{First: s, Width: 1}) {
				e.taken[f] |= 1 << s
			}
		}
	}
	for i, d := range p.Demands {
		for set := 1; set < 1<<len(d.To); set++ {
			e.trees[[2]int{i, set}] = d.Routes
			if d.Required {
				drops := slices.DeleteFunc(slices.Clone(d.To), func(to topology.Node) bool { return set>>slices.Index(d.To, to)&1 == 0 })
				e.trees[[2]int{i, set}] = everyTree(p.Graph, &d, drops)
			}
		}
	}
	return e
}

// take reports whether the light fits. Either way, the caller restores taken and ends.
func (e *enumeration) take(d *exact.Demand, l exact.Light) bool {
	slot, fits := (1<<l.Width-1)<<l.First, true
	for _, f := range l.Fibres {
		fits, e.taken[f] = fits && e.taken[f]&slot == 0, e.taken[f]|slot
		if !d.OneWay {
			fits, e.taken[f^1] = fits && e.taken[f^1]&slot == 0, e.taken[f^1]|slot
		}
	}
	for _, n := range append([]topology.Node{d.From}, l.Drops...) {
		e.ends[n]++
		fits = fits && (e.Transponders == nil || e.ends[n] <= e.Transponders[n])
	}
	return fits
}

// walk serves the destinations of a demand that are not in done, and then the next demand.
func (e *enumeration) walk(demand, done int) {
	if demand == len(e.Demands) {
		if costs := costsOf(e.Problem, e.current); e.best == nil || slices.Compare(costs, e.best) < 0 {
			e.best = costs
		}
		return
	}
	d := &e.Demands[demand]
	left := (1<<len(d.To) - 1) &^ done
	if left == 0 || !d.Required {
		e.walk(demand+1, 0)
	}
	for set := left; set > 0; set = (set - 1) & left {
		for _, l := range e.trees[[2]int{demand, set}] {
			for l.First = 0; set&left&-left != 0 && l.First+l.Width <= e.Graph.Grid.Slices; l.First++ {
				taken, ends, lights := e.taken, e.ends, e.current[demand]
				if e.take(d, l) {
					e.current[demand] = append(lights, l)
					e.walk(demand, done|set)
				}
				e.taken, e.ends, e.current[demand] = taken, ends, lights
			}
		}
	}
}

// check fails unless an allocation is one of those that walk tries.
func check(t *testing.T, p *exact.Problem, a exact.Allocation) {
	t.Helper()
	e := newEnumeration(p)
	for i, lights := range a {
		d, done := &p.Demands[i], 0
		for _, l := range lights {
			set := 0
			for _, drop := range l.Drops {
				set |= 1 << slices.Index(d.To, drop)
			}
			known := slices.ContainsFunc(e.trees[[2]int{i, set}], func(tree exact.Light) bool {
				return tree.Option == l.Option && slices.Equal(slices.Sorted(slices.Values(tree.Fibres)), slices.Sorted(slices.Values(l.Fibres)))
			})
			if !known || done&set != 0 || !e.take(d, l) {
				t.Fatalf("demand %d cannot have %+v", i, l)
			}
			done |= set
		}
		if d.Required && done != 1<<len(d.To)-1 {
			t.Fatalf("demand %d is not served by %+v", i, lights)
		}
	}
}

func costsOf(p *exact.Problem, a exact.Allocation) (costs []float64) {
	for _, g := range p.Goals {
		costs = append(costs, p.Measure(g, a))
		if g == exact.Served || g == exact.Gbps {
			costs[len(costs)-1] *= -1
		}
	}
	return costs
}

func options(solver milp.Solver) exact.Options {
	return exact.Options{Solver: solver}
}

const seeds = uint64(6)

func TestSectionIIEqualsExhaustiveSearchAndGLPK(t *testing.T) {
	for name, c := range map[string]struct {
		demands, destinations int
		goals                 [][]exact.Goal
	}{
		"B, link-path": {6, 1, [][]exact.Goal{{exact.Served, exact.Slices, exact.Highest}, {exact.Gbps, exact.Highest}, {exact.Served, exact.Highest, exact.Gbps}}},
		"C, design":    {3, 1, [][]exact.Goal{{exact.Links, exact.Slices}, {exact.Cost}, {exact.Links, exact.Cost}}},
		"D, multicast": {2, 3, [][]exact.Goal{{exact.Links, exact.Trees}, {exact.Cost, exact.Slices}, {exact.Trees, exact.Links}}},
	} {
		for seed := range seeds {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				t.Parallel()
				compare(t, draw(seed, c.demands, c.destinations, c.goals[(seed+seed/3)%3]))
			})
		}
	}
}

func compare(t *testing.T, p *exact.Problem) {
	e, solve, byNodes := newEnumeration(p), exact.LinkPath, p.Demands[0].Required
	e.walk(0, 0)
	if byNodes {
		solve = exact.NodeLink
	}
	// The heuristic often needs no help, so the programs are also tried without it.
	relaxed, a, estimated, built, err := exact.Programs(t.Context(), cbctest.Both{}, p, byNodes)
	if err != nil || (a == nil) != (e.best == nil) {
		t.Fatalf("the program gives %v, %v; want %v", a, err, e.best)
	}
	if built.Nonzeros > estimated.Nonzeros+40 {
		t.Errorf("it has %s, and was thought to have %s", built, estimated)
	}
	r, err := solve(t.Context(), p, options(cbctest.Both{}))
	if e.best == nil {
		if err == nil || events.AsProblem(err).Status != events.StatusRefused {
			t.Fatalf("got %+v, %v; want a refusal", r, err)
		}
		return
	}
	check(t, p, a)
	if costsOf(p, a)[0] != e.best[0] || relaxed > e.best[0]+1e-6 {
		t.Errorf("the program gives %v, and the pooled one %v; want %v", costsOf(p, a)[0], relaxed, e.best[0])
	}
	if err != nil {
		t.Fatal(err)
	}
	check(t, p, r.Allocation)
	if !slices.Equal(costsOf(p, r.Allocation), e.best) || r.Standings[len(p.Goals)-1].Status != milp.Optimal {
		t.Errorf("got %+v; want the costs %v", r.Standings, e.best)
	}

	// With no solver, the answer and the bound must lie on either side of the optimum.
	if r, err = solve(t.Context(), p, options(nil)); err == nil {
		check(t, p, r.Allocation)
		first, optimum := r.Standings[0], math.Abs(e.best[0])
		if (first.Value-optimum)*(first.Bound-optimum) > 0 {
			t.Errorf("the heuristic says %+v, and the optimum is %v", first, optimum)
		}
	}
}
