package green

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/regen"
	"flextwin/internal/twin/topology"
)

// maxCandidates bounds a domain's model, whose size grows with the square of its candidate routes.
const maxCandidates = 1500

// Design says how abstract links are mapped to routes (5.1.1). All of it may be left out.
type Design struct {
	// Alpha is the weight of sharing links, against that of regenerators. Beta is the weight of the
	// most sharing, against that of the mean. Both are 0.5 if they are nil.
	Alpha *float64 `json:"alpha,omitempty"`
	Beta  *float64 `json:"beta,omitempty"`
	// Routes is how many an abstract link gets, the thesis's K, out of its shortest Candidates. Zero
	// means 1 out of 4.
	Routes     int `json:"routes,omitempty"`
	Candidates int `json:"candidates,omitempty"`
	// TimeLimit is for each domain; zero means ten seconds.
	TimeLimit events.Duration `json:"time_limit,omitempty"`
	// Heuristic leaves it at the local search that gives the solver its start.
	Heuristic bool `json:"heuristic,omitempty"`
}

// complete fills in the defaults, and reports a value that is out of range.
func (d Design) complete() (Design, error) {
	d.Alpha, d.Beta, d.TimeLimit = cmp.Or(d.Alpha, new(0.5)), cmp.Or(d.Beta, new(0.5)), cmp.Or(d.TimeLimit, events.Duration(10*time.Second))
	d.Routes, d.Candidates = cmp.Or(d.Routes, 1), cmp.Or(d.Candidates, 4)
	switch {
	case !(*d.Alpha >= 0 && *d.Alpha <= 1):
		return d, events.Invalidf("alpha is %v; it must be from 0 to 1", *d.Alpha)
	case !(*d.Beta >= 0 && *d.Beta <= 1):
		return d, events.Invalidf("beta is %v; it must be from 0 to 1", *d.Beta)
	case d.Candidates < 1 || d.Candidates > 100:
		return d, events.Invalidf("candidates is %d; it must be from 1 to 100", d.Candidates)
	case d.Routes < 1 || d.Routes > d.Candidates:
		return d, events.Invalidf("routes is %d; it must be from 1 to the number of candidates, %d", d.Routes, d.Candidates)
	case d.TimeLimit < 0:
		return d, events.Invalidf("the time limit is %s; it must be above zero", d.TimeLimit)
	}
	return d, nil
}

// Validate reports a value that is out of range.
func (d Design) Validate() error {
	_, err := d.complete()
	return err
}

// Solved is one domain's mapping, with the figures of the thesis's Table 5.1.
type Solved struct {
	events.DomainMapping
	Borders int `json:"borders"`
	Score
	Objective float64     `json:"objective"`
	Status    milp.Status `json:"status"`
	Gap       float64     `json:"gap"`
	Seconds   float64     `json:"seconds"`
}

// Score is what a mapping is judged by. A route's sharing counts the mapped routes with which it has
// a link in common, itself among them.
type Score struct {
	// MaxSharing is the thesis's Z, and MeanSharing its M (eq. 5.2).
	MaxSharing  int     `json:"max_sharing"`
	MeanSharing float64 `json:"mean_sharing"`
	// Regenerators is the mean over routes: T (eq. 5.3) before it is divided by the greatest.
	Regenerators float64 `json:"regenerators"`
}

// Map solves the model of each of some domains, or of all if none is given. It takes
// every link to be up, as a mapping outlasts a cut.
func Map(ctx context.Context, solver milp.Solver, g *topology.Graph, d Design, domains ...string) ([]Solved, error) {
	d, err := d.complete()
	if err != nil {
		return nil, err
	}
	if !g.Partition.IsDivided() {
		return nil, events.Invalidf("the network has no domains; give its nodes a domain each")
	}
	names := slices.Compact(slices.Sorted(slices.Values(domains)))
	if len(names) == 0 {
		names = g.Partition.Names()
	}
	cables, standby := regen.NewCables(g), make([]bool, len(g.Links))
	for l := range topology.Link(len(standby)) {
		f, _ := l.Fibres()
		standby[l] = cables.First(f) != f
	}
	router, problems := topology.NewRouter(g, d.Candidates, topology.ByKM), make([]*problem, len(names))
	for i, name := range names {
		domain, err := g.Partition.Find(name)
		if err != nil {
			return nil, err
		}
		own := g.Partition.Borders(domain)
		if most := len(own) * (len(own) - 1) / 2 * d.Candidates; most > maxCandidates {
			return nil, events.Invalidf("domain %q has %d border nodes, which makes up to %d candidate routes, and the limit is %d; lower candidates",
				name, len(own), most, maxCandidates)
		}
		problems[i] = newProblem(g, d, own, func(from, to topology.Node) []topology.Route { return router.Avoiding(from, to, standby) })
	}
	all := make([]Solved, len(names))
	for i, p := range problems {
		if all[i], err = p.solve(ctx, solver); err != nil {
			return nil, fmt.Errorf("domain %s: %w", names[i], err)
		}
		all[i].Domain = names[i]
	}
	return all, nil
}

// Command returns what gives a branch the mappings.
func Command(solved []Solved) *events.SetMapping {
	c := &events.SetMapping{}
	for i := range solved {
		c.Domains = append(c.Domains, solved[i].DomainMapping)
	}
	return c
}

func (p *problem) solve(ctx context.Context, solver milp.Solver) (Solved, error) {
	solved := Solved{Borders: p.borders, Status: milp.Optimal, DomainMapping: events.DomainMapping{Routes: []events.MappedRoute{}}}
	if p.mapped == 0 {
		return solved, nil
	}
	best := p.choose(func(c int) bool { return c-p.links[p.candidates[c].link][0] < p.Routes })
	timer := milp.StartTimer(time.Duration(p.TimeLimit))
	if err := best.descend(ctx, timer); err != nil {
		return solved, err
	}
	r := milp.Result{Status: milp.Feasible}
	if !p.Heuristic && !timer.IsUp() {
		model, x, start := p.model(best)
		var err error
		if r, err = milp.Solve(ctx, solver, model, milp.Options{Start: start, TimeLimit: timer.Left()}); err != nil {
			return solved, err
		}
		// Many mappings tie. Ours stands unless it is beaten, so that no solver's whim decides.
		if found := p.choose(func(c int) bool { return r.Values.IsSet(x[c]) }); found.objective() < best.objective()-tie {
			best = found
		}
		if err := best.descend(ctx, timer); err != nil {
			return solved, err
		}
	}
	solved.Score, solved.Objective = best.score(), best.objective()
	solved.Status, solved.Seconds = r.Status, r.Elapsed.Seconds()
	if r.Status != milp.Optimal {
		solved.Gap = milp.Gap(solved.Objective, r.Bound)
	}
	for c, is := range best.chosen {
		if route := p.candidates[c].Route; is {
			solved.Routes = append(solved.Routes, events.MappedRoute{Route: p.graph.NodeNames(route), LinkIDs: p.graph.LinkIDs(route)})
		}
	}
	return solved, nil
}
