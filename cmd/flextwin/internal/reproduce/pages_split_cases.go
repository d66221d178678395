package reproduce

import (
	"fmt"

	"flextwin/cmd/flextwin/internal/splitstudy"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/planners/split"
)

// Each plan function queues its runs, and returns what writes their rows afterwards.

// table42Row has the blocked bandwidth in per cent, and the transponders in use at a node.
type table42Row struct {
	erlangs, unsplit, split float64
	perPart, multiFlow      float64
}

var table42 = []struct {
	network string
	slices  int
	rows    []table42Row
}{
	{splitstudy.EON16, 160, []table42Row{
		{5, 0, 0, 0.69, 0.69}, {10, 0.0108, 0.0016, 1.3, 1.3}, {15, 0.1721, 0.0319, 1.93, 1.93}, {20, 1.0435, 0.2499, 2.58, 2.55}, {25, 3.3271, 1.0503, 3.27, 3.18},
	}},
	{splitstudy.EON16, 320, []table42Row{
		{30, 0.0016, 0, 3.79, 3.79}, {40, 0.0344, 0.0039, 5.06, 5.06}, {50, 0.3627, 0.0402, 6.38, 6.36}, {60, 1.86, 0.244, 7.67, 7.55}, {70, 4.04, 1.1244, 9.21, 8.79},
	}},
	{splitstudy.DT, 160, []table42Row{
		{5, 0, 0, 0.78, 0.78}, {10, 0.0152, 0.0012, 1.5, 1.5}, {15, 0.1677, 0.0256, 2.21, 2.21}, {20, 0.6769, 0.1716, 2.94, 2.93}, {25, 2.2554, 0.6914, 3.67, 3.61},
	}},
	{splitstudy.DT, 320, []table42Row{
		{30, 0.0016, 0, 4.4, 4.4}, {40, 0.0204, 0.0068, 5.76, 5.76}, {50, 0.2648, 0.0392, 7.26, 7.18}, {60, 1.0758, 0.2206, 8.76, 8.67}, {70, 2.7075, 0.6764, 10.24, 9.98},
	}},
}

// unsplitPlacer is 1-SSRSA, for which the thesis sets Hmax to 1 and α to 0.
func unsplitPlacer() splitstudy.Placer {
	return splitstudy.Heuristic((*split.Planner).Unsplit, split.Limits{Parts: 1})
}

func hssrsaPlacer() splitstudy.Placer {
	return splitstudy.Heuristic((*split.Planner).HSSRSA, splitstudy.Limits(1))
}

func planTable42(runs *splitRuns, requests int) func(*Report) {
	var samples [][2]splitSample
	for _, block := range table42 {
		for _, row := range block.rows {
			setting := splitstudy.RSA(block.network, block.slices, row.erlangs)
			samples = append(samples, [2]splitSample{runs.plan(setting, unsplitPlacer(), requests), runs.plan(setting, hssrsaPlacer(), requests)})
		}
	}
	return func(r *Report) {
		r.Figure = &plot.Figure{Title: "Split spectrum on DT", XLabel: "offered load, Erlang", YLabel: "blocked bandwidth, %", LogY: true}
		for _, block := range table42 {
			curves := []plot.Curve{
				{Name: fmt.Sprintf("%d slices, unsplit", block.slices)}, {Name: "Table 4.2", Reference: true},
				{Name: fmt.Sprintf("%d slices, H-SSRSA", block.slices)}, {Name: "Table 4.2, by MILP", Reference: true},
			}
			for i, row := range block.rows {
				name, whole, parts := splitCase(block.network, block.slices, row.erlangs), samples[0][0].blocked(), samples[0][1].blocked()
				r.addJudged(name, "blocked bandwidth unsplit, %", &Value{Value: row.unsplit}, whole)
				r.addJudged(name, "blocked bandwidth by H-SSRSA, %", &Value{Value: row.split}, parts)
				if i >= 3 { // below these loads the two kinds of hardware hardly differ
					r.addSplitHardware(name, row, samples[0][1])
				}
				for n, v := range []Value{whole, {Value: row.unsplit}, parts, {Value: row.split}} {
					curves[n].Points = append(curves[n].Points, plot.Point{X: row.erlangs, Y: v.Value, Error: v.Spread})
				}
				samples = samples[1:]
			}
			if block.network == splitstudy.DT {
				r.Figure.Curves = append(r.Figure.Curves, curves...)
			}
		}
		r.Notes = append(r.Notes,
			fmt.Sprintf("Table 4.2: %d requests a run. The thesis's split figures are the MILP's, and it gives no intervals; a row agrees if its figure lies within ours.", requests),
			"Unsplit is 1-SSRSA, solved exactly. The thesis's maps are figures, so the links are those of the built-in networks, and routes of equal hops go by km.",
			"The thesis counts about 0.06 more transponders a node than Little's law gives; ours are means over time.",
			"Multi-flow transponders cost less only while one costs less than the break-even price, in units of an ordinary transponder.")
	}
}

func (r *Report) addSplitHardware(name string, row table42Row, s splitSample) {
	r.addJudged(name, "transponders a node, one for each part", &Value{Value: row.perPart},
		estimate(len(s), func(i int) (float64, float64) { return s[i].PerPart, s[i].Requests }))
	r.addJudged(name, "transponders a node, multi-flow", &Value{Value: row.multiFlow},
		estimate(len(s), func(i int) (float64, float64) { return s[i].MultiFlow, s[i].Requests }))
	r.addJudged(name, "break-even price of multi-flow", &Value{Value: row.perPart / row.multiFlow},
		estimate(len(s), func(i int) (float64, float64) { return s[i].PerPart, s[i].MultiFlow }))
}

func planExactSplit(runs *splitRuns, slices int, row table42Row, requests int) func(*Report) {
	if _, err := (cbc.Solver{}).Find(); err != nil {
		return func(r *Report) {
			r.Notes = append(r.Notes, fmt.Sprintf("The MILP's run on %d slices is left out: %v.", slices, err))
		}
	}
	var solved, placed, matched int
	setting := splitstudy.RSA(splitstudy.DT, slices, row.erlangs)
	exact := runs.plan(setting, splitstudy.Exact(runs.ctx, split.SSRSA, cbc.Solver{}, splitstudy.Limits(1), func(s *split.Solution) {
		solved += min(s.Size.Variables, 1)
		if s.Parts == nil {
			return
		}
		placed++
		if s.Heuristics[len(s.Heuristics)-1].Objective <= s.Objective+1e-9 {
			matched++
		}
	}), requests)
	heuristic, unsplit := runs.plan(setting, hssrsaPlacer(), requests), runs.plan(setting, unsplitPlacer(), requests)
	return func(r *Report) {
		name := splitCase(splitstudy.DT, slices, row.erlangs) + ", short run"
		r.addJudged(name, "blocked bandwidth unsplit, %", &Value{Value: row.unsplit}, unsplit.blocked())
		r.addJudged(name, "blocked bandwidth by H-SSRSA, %", nil, heuristic.blocked())
		r.addJudged(name, "blocked bandwidth by SSRSA, %", &Value{Value: row.split}, exact.blocked())
		r.addSplitHardware(name, row, exact)
		r.Notes = append(r.Notes, fmt.Sprintf("The short run on %d slices has the same %d requests for all three. SSRSA placed each optimally: CBC solved %d, and bounds settled the rest. "+
			"On the same spectrum, H-SSRSA's answer was as good for %.0f%% of those placed.", slices, requests, solved, 100*float64(matched)/float64(max(placed, 1))))
	}
}

func planSplitGains(runs *splitRuns, requests int) func(*Report) {
	between := func(low, high float64) *Value { return &Value{(low + high) / 2, (high - low) / 2} }
	var writers []func(*Report)
	for _, c := range []struct {
		network       string
		erlangs       []float64 // those of Table 4.6
		single, multi *Value
	}{
		{splitstudy.DT, []float64{90, 110}, between(21, 40), between(27, 50)},
		{splitstudy.EON16, []float64{70, 90}, between(22, 80), between(38, 85)},
	} {
		for _, erlangs := range c.erlangs {
			plan := func(limits split.Limits) splitSample {
				return runs.plan(splitstudy.RSMLA(c.network, 320, erlangs), splitstudy.Heuristic((*split.Planner).HSSRSMLA, limits), requests)
			}
			whole, single, multi := plan(split.Limits{Parts: 1, Routes: 1}), plan(splitstudy.Limits(1)), plan(splitstudy.Limits(3))
			writers = append(writers, func(r *Report) {
				name := splitCase(c.network, 320, erlangs) + ", Table 4.5's modes"
				r.addJudged(name, "blocked bit rate unsplit, %", nil, whole.blocked())
				r.addJudged(name, "gain of H-SSRSMLA on one route, %", c.single, single.gainOver(whole))
				r.addJudged(name, "gain of H-SSRSMLA on three, %", c.multi, multi.gainOver(whole))
			})
		}
	}
	return func(r *Report) {
		for _, write := range writers {
			write(r)
		}
		r.Notes = append(r.Notes, "A gain is the share of the unsplit blocking that splitting saves. The thesis gives the range of the MILP's over all its loads, "+
			"shown here as its middle and half its width; ours are the heuristic's, against the same heuristic with one part.")
	}
}
