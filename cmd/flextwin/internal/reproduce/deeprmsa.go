package reproduce

import (
	"context"
	_ "embed"
	"fmt"
	"strconv"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/twin/sim"
)

// deepRMSACase is a network of the benchmark, with the blocking in per cent that Doherty et al.
// 2025 give for it.
type deepRMSACase struct {
	name         string
	erlangs      float64
	byKM, byHops Value
	agent        float64
	// links has each link's two nodes and its km. COST239's lengths are twice the real ones.
	links [][3]int
}

var deepRMSACases = []deepRMSACase{
	{"NSFNET", 250, Value{5.13, 0.32}, Value{3.07, 0.20}, 4.00, [][3]int{
		{1, 2, 1050}, {1, 3, 1500}, {1, 8, 2400}, {2, 3, 600}, {2, 4, 750}, {3, 6, 1800}, {4, 5, 600}, {4, 11, 1950},
		{5, 6, 1200}, {5, 7, 600}, {6, 10, 1050}, {6, 14, 1800}, {7, 8, 750}, {7, 10, 1350}, {8, 9, 750}, {9, 10, 750},
		{9, 12, 300}, {9, 13, 300}, {11, 12, 600}, {11, 13, 750}, {12, 14, 300}, {13, 14, 150},
	}},
	{"COST239", 600, Value{6.69, 0.35}, Value{4.04, 0.33}, 5.75, [][3]int{
		{1, 2, 900}, {1, 3, 780}, {1, 4, 1100}, {1, 8, 2620}, {2, 3, 600}, {2, 5, 800}, {2, 6, 1200}, {2, 7, 1640},
		{2, 9, 2180}, {3, 4, 420}, {3, 5, 440}, {3, 7, 1860}, {4, 5, 780}, {4, 8, 1520}, {4, 9, 1320}, {5, 6, 700},
		{5, 10, 1460}, {6, 7, 640}, {6, 10, 1130}, {6, 11, 1460}, {7, 11, 1640}, {8, 9, 780}, {8, 10, 1480},
		{9, 10, 680}, {9, 11, 1320}, {10, 11, 640},
	}},
}

// scenario is the benchmark's setting on this network.
func (c *deepRMSACase) scenario(order events.Setting) *sim.Scenario {
	network := events.Network{Name: c.name, Grid: events.Grid{Slices: 100, SliceGHz: 12.5, GuardSlices: 1}, Modes: []events.Mode{
		{Name: "16QAM", Efficiency: 4, ReachKM: 625}, {Name: "8QAM", Efficiency: 3, ReachKM: 1250},
		{Name: "QPSK", Efficiency: 2, ReachKM: 2500}, {Name: "BPSK", Efficiency: 1},
	}}
	for _, l := range c.links {
		network.Links = append(network.Links, events.Link{A: strconv.Itoa(l[0]), B: strconv.Itoa(l[1]), KM: float64(l[2])})
	}
	const holding = events.Duration(time.Hour)
	return &sim.Scenario{
		Network: network,
		Traffic: sim.Traffic{
			Erlangs: []float64{c.erlangs}, Requests: new(int64(100_000)), Holding: new(holding), HoldingCutoff: new(2 * holding),
			Size: sim.Size{GbpsRange: []int{25, 100}}, Direction: events.OneWay,
		},
		Policy: events.Settings{"k": "5", "fit": "first", "order": order},
		Runs:   new(10),
	}
}

//go:embed deeprmsa_routes.txt
var deepRMSARoutes string

// publishedRoutes returns the candidates behind the published figure for routes by hops. Many
// routes tie in hops, and blocking depends on how the ties are broken.
func (c *deepRMSACase) publishedRoutes() (routes [][]string) {
	for line := range strings.Lines(deepRMSARoutes) {
		if listed, ok := strings.CutPrefix(line, c.name+" "); ok {
			for route := range strings.FieldsSeq(listed) {
				routes = append(routes, strings.Split(route, "-"))
			}
		}
	}
	return routes
}

var deepRMSA = Entry{
	Name: "deeprmsa", Source: "Doherty et al. 2025", Summary: "First fit on five routes in the DeepRMSA benchmark",
	Differences: []string{
		"The published routes by hops break ties in a way of their own, and our order=hops breaks them by km, which blocks less on COST239. The rows that are " +
			"compared use an order inferred from XLRON's source, as the one of four that agrees, so they are no independent check.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		r.Figure = plot.Blocking(r.Summary, nil)
		for _, c := range deepRMSACases {
			if err := c.run(ctx, options, r); err != nil {
				return err
			}
			r.Notes = append(r.Notes, fmt.Sprintf("On %s the DeepRMSA agent, which is not run here, blocks %.2f%%.", c.name, c.agent))
		}
		r.Notes = append(r.Notes,
			"A holding time of twice the mean or more is drawn again, so the true load is 0.687 of the nominal one.")
		return nil
	},
}

func (c *deepRMSACase) run(ctx context.Context, options sim.Options, r *Report) error {
	for _, variant := range []struct {
		name      string
		order     events.Setting
		routes    [][]string
		published *Value
	}{
		{"by km", "km", nil, &c.byKM},
		{"by hops, their ties", "hops", c.publishedRoutes(), &c.byHops},
		{"by hops, ties by km", "hops", nil, nil},
	} {
		sc := c.scenario(variant.order)
		// The published load comes first. The others give the plot its curves.
		sc.Routes, sc.Traffic.Erlangs = variant.routes, append(sc.Traffic.Erlangs, 0.8*c.erlangs, 1.2*c.erlangs)
		result, err := sim.Run(ctx, sc, options)
		if err != nil {
			return err
		}
		r.addBlocking(fmt.Sprintf("%s, %v Erlang, %s", c.name, c.erlangs, variant.name), variant.published, result.Points[0])
		curve := plot.Blocking("", result.Points).Curves[0]
		curve.Name = c.name + " " + variant.name
		r.Figure.Curves = append(r.Figure.Curves, curve)
		if v := variant.published; v != nil {
			r.Figure.Curves = append(r.Figure.Curves, plot.Curve{
				Name: "as published", Reference: true, Points: []plot.Point{{X: c.erlangs, Y: v.Value, Error: v.Spread}},
			})
		}
	}
	return nil
}
