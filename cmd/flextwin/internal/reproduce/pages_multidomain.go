package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/twin/sim"
)

var pagesMultidomain = Entry{
	Name: "pages-multidomain", Source: "Pagès 2014, section 5.1", Summary: "Blocking and power of three routings over nine domains",
	Differences: []string{
		"The mapping's figures are lower here: these domains have fewer abstract links, and their lengths are assumed.",
		"Round-robin blocks most here, and not least. This network's shortest routes are well spread already, so longer ones in turn only add load; the last " +
			"note has the figures.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return multidomain{loads: []float64{200, 300, 400, 500}, alphaLoad: 400, requests: 8000, runs: 4}.run(ctx, options, r)
	},
}

// multidomain is the experiment's size.
type multidomain struct {
	// loads are tried with α = 0.5, and alphaLoad, which is one of them, also with 0 and 1.
	loads     []float64
	alphaLoad float64
	requests  int64
	runs      int
	heuristic bool // maps without the solver
}

var multidomainRoutings = []events.Setting{"shortest-path", "least-loaded", "round-robin"}

// multidomainNetwork has the size and the equipment of section 5.1.3.1. The thesis gives no lengths,
// but for an example of 0.6 times the reach, so they are drawn evenly around that.
func multidomainNetwork() (events.Network, error) {
	const seed, reachKM = 1, 1200
	n, err := waxman.Generate(waxman.Spec{Domains: 9, Nodes: 75, Links: 146, BorderLinks: 26, Seed: seed})
	n.Grid, n.Modes = events.Grid{Slices: 32, SliceGHz: 50}, []events.Mode{{Name: "100G", Efficiency: 2, ReachKM: reachKM}}
	random, cables := rand.New(rand.NewPCG(seed, 0)), n.Links
	n.Links = nil
	for _, l := range cables {
		l.KM = math.Round(reachKM * (0.2 + 0.8*random.Float64()))
		standby := l
		standby.Standby = true
		n.Links = append(n.Links, l, standby)
	}
	return n, err
}

// betweenBorders has a flow from each border node to each of another domain.
func betweenBorders(n events.Network) (flows []sim.Flow, borders int) {
	domain, isBorder := map[string]string{}, map[string]bool{}
	for _, node := range n.Nodes {
		domain[node.Name] = node.Domain
	}
	for _, l := range n.Links {
		if domain[l.A] != domain[l.B] {
			isBorder[l.A], isBorder[l.B] = true, true
		}
	}
	for _, from := range n.Nodes {
		for _, to := range n.Nodes {
			if isBorder[from.Name] && isBorder[to.Name] && from.Domain != to.Domain {
				flows = append(flows, sim.Flow{From: from.Name, To: to.Name})
			}
		}
	}
	return flows, len(isBorder)
}

func (x multidomain) run(ctx context.Context, options sim.Options, r *Report) error {
	network, err := multidomainNetwork()
	if err != nil {
		return err
	}
	flows, borders := betweenBorders(network)
	points, explanation := multidomainPoints{}, ""
	for _, alpha := range []float64{0, 0.5, 1} {
		solved, err := green.Map(ctx, cbc.Solver{}, topology.New(network), green.Design{Alpha: &alpha, TimeLimit: events.Duration(time.Minute), Heuristic: x.heuristic})
		if err != nil {
			return err
		}
		r.addMapping(alpha, solved)
		sc := &sim.Scenario{
			Network: network, Mapping: green.Command(solved).Domains, Runs: &x.runs,
			Traffic: sim.Traffic{Erlangs: []float64{x.alphaLoad}, Requests: &x.requests, Warmup: new(int64(5 * slices.Max(x.loads))), Matrix: flows},
		}
		sc.Traffic.Gbps = []float64{100}
		rules := []events.Setting{"reach"}
		if alpha == 0.5 {
			sc.Traffic.Erlangs, rules = x.loads, append(rules, "borders")
		}
		for _, rule := range rules {
			for _, routing := range multidomainRoutings {
				sc.Policies = append(sc.Policies, events.Settings{"domain_routing": routing, "regeneration": rule})
			}
		}
		result, err := sim.Run(ctx, sc, options)
		if err != nil {
			return err
		}
		points[alpha] = result.Points
		if alpha == 0.5 {
			r.Figure = plot.Blocking(r.Summary, result.Points)
			if explanation, err = explainRoundRobin(sc); err != nil {
				return err
			}
		}
	}
	for _, alpha := range []float64{0.5, 0, 1} {
		for _, p := range points[alpha] {
			name := fmt.Sprintf("α %v, %v Erlang, %s, %s", alpha, p.Erlangs, p.Policy["regeneration"], p.Policy["domain_routing"])
			r.addBlocking(name, nil, p)
			r.Rows = append(r.Rows,
				Row{Case: name, Quantity: "second fibres, W a connection", Ours: standbyPerConnection(&p)},
				Row{Case: name, Quantity: "all but first fibres, W a connection", Ours: wattsPerConnection(&p)})
		}
	}
	r.Notes = append(r.Notes, fmt.Sprintf("The thesis's network and its curves are only figures. This network is drawn to its size, with %d border nodes for its 48, "+
		"so its statements are tested and not its values. `reach` is its single carrier, and `borders` its several. Each line below is one of them, and then what was measured.", borders))
	r.Notes = append(append(r.Notes, x.findings(points)...), explanation)
	return nil
}

// addMapping sets the means over the nine domains beside those of Table 5.1.
func (r *Report) addMapping(alpha float64, solved []green.Solved) {
	published := map[float64][3]float64{0: {6.22, 3.94, 0.71}, 0.5: {3.89, 3.06, 0.88}, 1: {4, 3.01, 0.80}}[alpha]
	var ours [3]float64
	for _, s := range solved {
		for i, value := range [...]float64{float64(s.MaxSharing), s.MeanSharing, s.Regenerators} {
			ours[i] += value / float64(len(solved))
		}
		if s.Status != milp.Optimal {
			r.Notes = append(r.Notes, fmt.Sprintf("At α %v, the mapping of domain %s is not proven best, at a gap of %.1f%%.", alpha, s.Domain, 100*s.Gap))
		}
	}
	for i, quantity := range [...]string{"most sharing, Z", "mean sharing, M", "regenerators a route, T"} {
		r.Rows = append(r.Rows, Row{Case: fmt.Sprintf("α %v, mean of the domains", alpha), Quantity: quantity, Published: &Value{Value: published[i]}, Ours: Value{Value: ours[i]}})
	}
}

func carriedErlangs(p *sim.Point) float64 { return p.Erlangs * (1 - p.Blocking) }

func standbyPerConnection(p *sim.Point) Value {
	return Value{p.Parts.StandbyAmplifiers / carriedErlangs(p), p.StandbyCI95 / carriedErlangs(p)}
}

func wattsPerConnection(p *sim.Point) Value {
	return Value{(p.TotalWatts - p.Parts.Amplifiers) / carriedErlangs(p), p.TotalCI95 / carriedErlangs(p)}
}
