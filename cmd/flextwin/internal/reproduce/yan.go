package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/planners/chains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/stats"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/twin/sim"
)

var yan2020 = Entry{
	Name: "yan-2020", Source: "Yan et al. 2020", Summary: "Service function paths on an aggregated topology",
	Differences: []string{
		"The aggregation degrees are a little lower here. The number of border nodes, which the paper does not give, may explain it. One function at a host was" +
			" assumed partly because it fits these figures.",
		"K-OAS removes more of GOAS's blocking here. Refusals for functions fall on every algorithm alike, and where we have them, at 6 domains, the gap is " +
			"near the paper's. It counts such refusals and gives no share, so they may be the cause.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		study := yanStudy{loads: []float64{600, 900, 1200}, domains: []int{3, 6, 9}, networks: 8, requests: 2000}
		return cmp.Or(yanDegrees(r, 100), study.run(ctx, options, r))
	},
}

const (
	// yanNodes is the size of a domain, which the paper's text does not give.
	yanNodes = 20
	// yanDomains is where the paper states blocking.
	yanDomains = 12
)

type yanAlgorithm struct {
	name      string
	algorithm events.Setting
	published float64 // blocking in per cent, from section VI-B
}

var yanAlgorithms = []yanAlgorithm{
	{"GOAS", "goas", 4.894}, {"OAS", "oas", 0}, {"K-OAS, k = 4", "k-oas", 2.344},
}

func (a yanAlgorithm) policy() events.Settings {
	return events.Settings{"k": "1", "chain_roll": "pairwise", "chain_algorithm": a.algorithm, "chain_paths": "4"}
}

// yanDegrees gives two corners of Fig. 7, as means over the domains of some networks like Fig. 6's.
func yanDegrees(r *Report, networks int) error {
	for _, corner := range []struct {
		nodes     int
		hosts     float64
		published [2]*Value
	}{{100, 0.05, [2]*Value{{Value: 6.9}, {Value: 10.1}}}, {15, 0.95, [2]*Value{}}} {
		const domains = 9
		sums := make([][2]float64, networks)
		for i := range sums {
			seed := uint64(i + 1)
			n, err := waxman.Generate(waxman.Spec{Domains: domains, Nodes: domains * corner.nodes, Functions: yanFunctions, Hosts: corner.hosts, Seed: seed})
			if err != nil {
				return err
			}
			s, err := state.Restore(&state.Snapshot{Network: n})
			if err != nil {
				return err
			}
			var inUse [][]events.Stage
			for _, request := range yanChains(seed) {
				inUse = append(inUse, request.Chain)
			}
			for _, d := range chains.Degrees(s.Reader, inUse) {
				sums[i][0], sums[i][1] = sums[i][0]+d.NodeDegree, sums[i][1]+*d.LinkDegree
			}
		}
		for q, quantity := range []string{"node degree, %", "link degree, %"} {
			row := Row{Case: fmt.Sprintf("%d nodes a domain, load ratio %v", corner.nodes, corner.hosts), Quantity: quantity, Published: corner.published[q]}
			row.Ours.Value, row.Ours.Spread = stats.Estimate(networks, func(i int) (float64, float64) { return 100 * sums[i][q], domains })
			if row.Published != nil {
				row.Agrees = new(math.Abs(row.Ours.Value-row.Published.Value) <= row.Ours.Spread)
			}
			r.Rows = append(r.Rows, row)
		}
	}
	return nil
}

// yanStudy has every load at 12 domains (Figs. 8 to 10), and the middle one at fewer (Figs. 11 to 13).
type yanStudy struct {
	loads              []float64
	domains            []int
	networks, requests int

	runs map[yanCell][]*yanRun
}

type yanCell struct {
	domains   int
	erlangs   float64
	algorithm int
}

func (y *yanStudy) middle() float64 { return y.loads[len(y.loads)/2] }

func (y *yanStudy) cells() (cells []yanCell) {
	for a := range yanAlgorithms {
		for _, erlangs := range y.loads {
			cells = append(cells, yanCell{yanDomains, erlangs, a})
		}
		for _, domains := range y.domains {
			cells = append(cells, yanCell{domains, y.middle(), a})
		}
	}
	return cells
}

func (y *yanStudy) run(ctx context.Context, options sim.Options, r *Report) error {
	var all []*yanRun
	var planned int64
	y.runs = map[yanCell][]*yanRun{}
	for _, c := range y.cells() {
		for i := range y.networks {
			// Four holding times bring an empty network within 2% of its load.
			run := &yanRun{yanCell: c, seed: uint64(i + 1), warmup: int(4 * c.erlangs), requests: y.requests}
			all, y.runs[c], planned = append(all, run), append(y.runs[c], run), planned+int64(run.warmup+run.requests)
		}
	}
	progress := progressOf(options, planned)
	group, ctx := workers(ctx, options)
	for _, run := range all {
		group.Go(func() error {
			defer progress(run.warmup + run.requests)
			return run.play(ctx)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	y.reportBlocking(r)
	y.reportPaths(r)
	if slices.ContainsFunc(all, func(run *yanRun) bool { return run.saturated }) {
		r.Notes = append(r.Notes, "In some run a bundle between two domains came to its last link, so it may not have been unlimited.")
	}
	return nil
}

func (y *yanStudy) estimate(c yanCell, of func(*yanRun) (part, whole float64)) (v Value) {
	v.Value, v.Spread = stats.Estimate(y.networks, func(i int) (float64, float64) { return of(y.runs[c][i]) })
	return v
}

func (y *yanStudy) blocking(c yanCell) Value {
	return y.estimate(c, func(run *yanRun) (float64, float64) { return 100 * run.refused, run.offered })
}

func (y *yanStudy) reportBlocking(r *Report) {
	gap := func(erlangs float64) float64 {
		return math.Abs(y.blocking(yanCell{yanDomains, erlangs, 0}).Value - yanAlgorithms[0].published)
	}
	nearest := slices.MinFunc(y.loads, func(a, b float64) int { return cmp.Compare(gap(a), gap(b)) })
	r.Figure = &plot.Figure{Title: r.Summary + ", 12 domains", XLabel: "offered load, Erlang", YLabel: "blocking, %", LogY: true}
	r.Figure.Curves = make([]plot.Curve, len(yanAlgorithms))
	for _, erlangs := range y.loads {
		for a, algorithm := range yanAlgorithms {
			c := yanCell{yanDomains, erlangs, a}
			row := Row{Case: c.String(), Quantity: "blocking, %", Ours: y.blocking(c)}
			if erlangs == nearest && algorithm.published > 0 {
				// GOAS's figure chose the load, so its agreement would say nothing.
				row.Published = (&Value{Value: algorithm.published})
				if a > 0 {
					row.Agrees = new(math.Abs(row.Ours.Value-algorithm.published) <= row.Ours.Spread)
				}
			}
			r.Rows = append(r.Rows, row)
			curve := &r.Figure.Curves[a]
			curve.Name, curve.Points = algorithm.name, append(curve.Points, plot.Point{X: erlangs, Y: row.Ours.Value, Error: row.Ours.Spread})
		}
	}
	atLastLeg := y.estimate(yanCell{yanDomains, nearest, 0}, func(run *yanRun) (float64, float64) { return 100 * run.atLastLeg, run.refused })
	r.Notes = append(r.Notes,
		fmt.Sprintf("The paper's text gives neither its loads nor the size of its domains. Ours have %d nodes, of which 60%% offer 100 units of one function, and 384 slices; a link between domains is %d in parallel.", yanNodes, yanFibres),
		fmt.Sprintf("Its blocking stands beside ours at %v Erlang, the load at which our GOAS comes nearest to its GOAS, so only K-OAS is a test.", nearest),
		fmt.Sprintf("There %.0f%% of GOAS's refusals are on the last leg, for which it has one route. OAS goes round a full route by way of border nodes.", atLastLeg.Value),
		fmt.Sprintf("Intervals are over %d networks with %d requests each, and all algorithms meet the same ones.", y.networks, y.requests))
}

func (y *yanStudy) reportPaths(r *Report) {
	for _, quantity := range []struct {
		name string
		// from is the first algorithm to which it applies.
		from int
		of   func(*yanRun) (part, whole float64)
	}{
		{"refusals for functions, % (Fig. 9)", 0, func(run *yanRun) (float64, float64) { return 100 * run.lackingFunctions, run.refused }},
		{"blocking, % (Fig. 10)", 0, func(run *yanRun) (float64, float64) { return 100 * run.refused, run.offered }},
		{"domains crossed (Fig. 11)", 0, func(run *yanRun) (float64, float64) { return run.crossed, run.offered - run.refused }},
		{"segments in domains (Fig. 12)", 0, func(run *yanRun) (float64, float64) { return run.segments, run.offered - run.refused }},
		{"refusals for distortion, % (Fig. 13)", 1, func(run *yanRun) (float64, float64) { return 100 * run.distorted, run.refused }},
	} {
		for _, domains := range append(slices.Clip(y.domains), yanDomains) {
			for a := quantity.from; a < len(yanAlgorithms); a++ {
				c := yanCell{domains, y.middle(), a}
				r.Rows = append(r.Rows, Row{Case: c.String(), Quantity: quantity.name, Ours: y.estimate(c, quantity.of)})
			}
		}
	}
	r.Notes = append(r.Notes, "Of Figs. 9 and 11 to 13 the text gives trends and no values.")
}

func (c yanCell) String() string {
	return fmt.Sprintf("%d domains, %v Erlang, %s", c.domains, c.erlangs, yanAlgorithms[c.algorithm].name)
}
