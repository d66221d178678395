package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/stats"
	"flextwin/twin/sim"
)

var castro2016 = Entry{
	Name: "castro-2016", Source: "Castro et al. 2016", Summary: "A broker over three domains, with defragmentation or conversion in the middle one",
	Differences: []string{
		"Defragmentation removes far more of the blocking here. Conversion in the same domain removes about as much, so nearly all of ours arises in the middle" +
			" domain. In the paper neither removes most of it, which suggests that there it arises in the outer two. Its networks are drawings, and we could not " +
			"check that our borders are the same nodes.",
		"Transparent blocking is near the paper's only with one abstract link between two nodes. That setting was added after our default of three had blocked " +
			"far less.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		study := castroStudy{loads: []float64{0.25, 0.4, castroLoad, 0.7, 0.85}, runs: 5, warmup: 9000, requests: 30_000, calibration: 300_000}
		return study.run(ctx, options, r)
	},
}

const (
	// castroErlangs is the inter-domain load that the paper calls 1, and castroLoad that of Table III.
	castroErlangs = 150
	castroLoad    = 0.56
	// castroTarget is the inter-domain blocking at which Fig. 7 counts converters.
	castroTarget = 0.01
)

// castroTable is Table III, in per cent. Fig. 7 has the last row's intra-domain blocking.
var castroTable = []struct{ intra, transparent, defrag, reduction float64 }{{1, 16.5, 12.5, 24}, {0.5, 12.6, 9.3, 26}, {0.1, 1.6, 1, 39}}

// castroCapabilities names the curves by what the middle domain offers.
var castroCapabilities = []struct{ offer, name string }{{"", "transparent"}, {"defrag", "defragmentation"}, {"conversion", "conversion"}}

type castroCell struct {
	row        int
	load       float64
	capability int
	// defaults is set for the broker as it comes, and not as the paper has it.
	defaults bool
}

type castroStudy struct {
	loads                  []float64
	runs, warmup, requests int
	calibration            int64

	// erlangs has each domain's own load, by row of the table.
	erlangs [][]float64
	results map[castroCell][]castroRun
}

func (s *castroStudy) run(ctx context.Context, options sim.Options, r *Report) error {
	if err := s.calibrate(ctx, options, r); err != nil {
		return err
	}
	if err := s.simulate(ctx, options); err != nil {
		return err
	}
	s.table(r)
	s.figure(r)
	r.Notes = append(r.Notes,
		"The networks are british-telecom, telefonica21 and italy21, which has 21 nodes and 35 links where the paper's has 22 and 38. The paper's node n is taken to be our n − 1.",
		"Assumed: 100 Gb/s takes 37.5 GHz in both directions, of 4 THz in slices of 6.25 GHz; 3 routes by hops, first fit, at most 10 moves. Converters never run out.",
		"The broker runs in the paper's plainest form: one abstract link between two nodes, and one proposal tested (broker_links=1, broker_retests=off). "+
			"The paper allows more links and does not say how many it used. Our defaults are three links, and further tests after one that fails.")
	return nil
}

// calibrate is Fig. 5: it finds the load at which each domain alone blocks so much.
func (s *castroStudy) calibrate(ctx context.Context, options sim.Options, r *Report) error {
	options.Progress = nil
	for _, row := range castroTable {
		var erlangs []float64
		for _, d := range castroDomains {
			network, err := d.network()
			if err != nil {
				return err
			}
			result, err := sim.Run(ctx, &sim.Scenario{
				Network: network, Policy: castroPolicy, TargetBlocking: new(row.intra / 100),
				Traffic: sim.Traffic{Erlangs: []float64{500}, Requests: &s.calibration, Size: sim.Size{Slices: []int{castroWidth}}},
			}, options)
			if err != nil {
				return err
			}
			target := result.Targets[0]
			if !target.Found {
				return fmt.Errorf("no load makes %s block %v%%: %s", d.name, row.intra, target.Detail)
			}
			erlangs = append(erlangs, target.Erlangs)
		}
		s.erlangs = append(s.erlangs, erlangs)
		r.Notes = append(r.Notes, fmt.Sprintf("Alone, BT, TEL and TI block %v%% at %.0f, %.0f and %.0f Erlang.", row.intra, erlangs[0], erlangs[1], erlangs[2]))
	}
	return nil
}

func (s *castroStudy) simulate(ctx context.Context, options sim.Options) error {
	last := len(castroTable) - 1
	var cells []castroCell
	for capability := range castroCapabilities {
		for row := 0; row <= last && capability < 2; row++ {
			cells = append(cells, castroCell{row, castroLoad, capability, true})
			if row < last {
				cells = append(cells, castroCell{row, castroLoad, capability, false})
			}
		}
		for _, load := range s.loads {
			cells = append(cells, castroCell{last, load, capability, false})
		}
	}
	group, ctx := workers(ctx, options)
	progress := progressOf(options, int64((s.warmup+s.requests)*len(cells)*s.runs))
	s.results = map[castroCell][]castroRun{}
	for _, c := range cells {
		s.results[c] = make([]castroRun, s.runs)
		for i := range s.runs {
			run := &s.results[c][i]
			group.Go(func() error {
				defer progress(s.warmup + s.requests)
				return run.play(ctx, s, c, uint64(i+1))
			})
		}
	}
	return group.Wait()
}

// estimate is a ratio over a cell's runs, times a scale.
func (s *castroStudy) estimate(c castroCell, scale float64, observe func(run *castroRun, i int) (part, whole float64)) Value {
	value, ci95 := stats.Estimate(s.runs, func(i int) (float64, float64) { return observe(&s.results[c][i], i) })
	return Value{scale * value, scale * ci95}
}

func (s *castroStudy) blocking(c castroCell) Value {
	return s.estimate(c, 100, func(run *castroRun, _ int) (float64, float64) { return run.across.refused, run.across.offered })
}

func castroRow(name, quantity string, published float64, ours Value) Row {
	return Row{Case: name, Quantity: quantity, Published: &Value{Value: published}, Ours: ours, Agrees: new(math.Abs(ours.Value-published) <= ours.Spread)}
}

func (s *castroStudy) table(r *Report) {
	for i, row := range castroTable {
		name := fmt.Sprintf("Table III, domains at %v%%", row.intra)
		transparent, defrag := castroCell{i, castroLoad, 0, false}, castroCell{i, castroLoad, 1, false}
		// Runs with one seed meet the same requests, so their difference is the sharper estimate.
		reduction := s.estimate(transparent, 100, func(run *castroRun, i int) (float64, float64) {
			return run.across.refused - s.results[defrag][i].across.refused, run.across.refused
		})
		within := s.estimate(defrag, 100, func(run *castroRun, _ int) (float64, float64) { return run.within.refused, run.within.offered })
		r.Rows = append(r.Rows,
			castroRow(name, "transparent blocking, %", row.transparent, s.blocking(transparent)),
			castroRow(name, "blocking with defragmentation, %", row.defrag, s.blocking(defrag)),
			castroRow(name, "reduction, %", row.reduction, reduction),
			Row{Case: name, Quantity: "intra-domain blocking beside it, %", Ours: within},
			Row{Case: name, Quantity: "transparent, with our defaults, %", Ours: s.blocking(castroCell{i, castroLoad, 0, true})},
			Row{Case: name, Quantity: "defragmentation, with our defaults, %", Ours: s.blocking(castroCell{i, castroLoad, 1, true})})
	}
}

func (s *castroStudy) figure(r *Report) {
	last := len(castroTable) - 1
	r.Figure = &plot.Figure{Title: "Fig. 7: the domains at 0.1%", XLabel: "inter-domain load, of 150 Erlang", YLabel: "inter-domain blocking, %", LogY: true}
	for i, capability := range castroCapabilities {
		curve := plot.Curve{Name: capability.name}
		var peaks []Value
		for _, load := range s.loads {
			c, name := castroCell{last, load, i, false}, fmt.Sprintf("Fig. 7, %s, load %v", capability.name, load)
			blocking := s.blocking(c)
			curve.Points = append(curve.Points, plot.Point{X: load, Y: blocking.Value, Error: blocking.Spread})
			r.Rows = append(r.Rows, Row{Case: name, Quantity: "blocking, %", Ours: blocking})
			if capability.offer == "conversion" {
				peaks = append(peaks, s.estimate(c, 1, func(run *castroRun, _ int) (float64, float64) { return float64(run.converters), 1 }))
				r.Rows = append(r.Rows, Row{Case: name, Quantity: "most converters in use", Ours: peaks[len(peaks)-1]})
			}
		}
		r.Figure.Curves = append(r.Figure.Curves, curve)
		above := slices.IndexFunc(curve.Points, func(p plot.Point) bool { return p.Y >= 100*castroTarget })
		if above < 1 {
			r.Notes = append(r.Notes, fmt.Sprintf("The %s curve does not cross 1%% between the loads that were run.", capability.name))
			continue
		}
		low, high := curve.Points[above-1], curve.Points[above]
		share := (100*castroTarget - low.Y) / (high.Y - low.Y)
		between := func(a, b float64) float64 { return a + share*(b-a) }
		r.Notes = append(r.Notes, fmt.Sprintf("The %s curve crosses 1%% near a load of %.2f.", capability.name, between(low.X, high.X)))
		if peaks != nil {
			ours := Value{between(peaks[above-1].Value, peaks[above].Value), between(peaks[above-1].Spread, peaks[above].Spread)}
			r.Rows = append(r.Rows, castroRow("Fig. 7, conversion, at 1% blocking", "most converters in use", 44, ours))
		}
	}
}
