package reproduce

import (
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/stats"
	"flextwin/twin/sim"
)

var erlangB = Entry{
	Name: "erlang-b", Source: "Erlang 1917", Summary: "One link of 40 slices against the loss formula",
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		const circuits = 40
		result, err := sim.Run(ctx, &sim.Scenario{
			Network: events.Network{Grid: events.Grid{Slices: circuits}, Links: []events.Link{{A: "A", B: "B", KM: 100}}},
			Traffic: sim.Traffic{Erlangs: []float64{22, 26, 30, 35, 40, 50}, Requests: new(int64(300_000)), Size: sim.Size{Slices: []int{1}}},
			Runs:    new(10),
		}, options)
		if err != nil {
			return err
		}
		formula := plot.Curve{Name: "Erlang B", Reference: true}
		for _, p := range result.Points {
			exact := 100 * stats.ErlangB(circuits, p.Erlangs)
			r.addBlocking(fmt.Sprintf("%v Erlang", p.Erlangs), &Value{Value: exact}, p)
			formula.Points = append(formula.Points, plot.Point{X: p.Erlangs, Y: exact})
		}
		r.Figure = plot.Blocking(r.Summary, result.Points)
		r.Figure.Curves[0].Name = "simulated"
		r.Figure.Curves = append(r.Figure.Curves, formula)
		r.Notes = append(r.Notes, "The formula is exact. A 95% interval misses the truth one time in twenty.")
		return nil
	},
}
