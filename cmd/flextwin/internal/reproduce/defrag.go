package reproduce

import (
	"context"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/twin/sim"
)

var defrag = Entry{
	Name: "defrag", Source: "Velasco et al. 2017", Summary: "Reallocation and shifting in the DeepRMSA benchmark on NSFNET",
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return runDefrag(ctx, options, r, defragScenario())
	},
}

// defragScenario is the setting of the best published first fit, under each way to make room.
func defragScenario() *sim.Scenario {
	c := &deepRMSACases[0]
	sc := c.scenario("hops")
	sc.Routes, sc.Traffic.Erlangs = c.publishedRoutes(), []float64{0.8 * c.erlangs, c.erlangs, 1.2 * c.erlangs}
	sc.Traffic.Requests = new(int64(20_000))
	sc.Policies = []events.Settings{{"defrag": "none"}, {"defrag": "reallocate"}, {"defrag": "shift"}}
	return sc
}

func runDefrag(ctx context.Context, options sim.Options, r *Report, sc *sim.Scenario) error {
	result, err := sim.Run(ctx, sc, options)
	if err != nil {
		return err
	}
	c := &deepRMSACases[0]
	aim := c.byHops.Value / 2
	for _, p := range result.Points {
		way := p.Policy["defrag"]
		name := fmt.Sprintf("%v Erlang, %s", p.Erlangs, way)
		if way == "none" {
			var published *Value
			if p.Erlangs == c.erlangs {
				published = &c.byHops
			}
			r.addBlocking(name, published, p)
			continue
		}
		r.addBlocking(name, nil, p)
		r.Rows = append(r.Rows, Row{Case: name, Quantity: "moves per admitted request", Ours: Value{Value: p.MovesPerAdmitted}})
		if p.Erlangs == c.erlangs {
			r.Notes = append(r.Notes, fmt.Sprintf("At %v Erlang, %s blocks %.2f%%, which %s the aim of %.3f%%: half of the published %.2f%%.",
				p.Erlangs, way, 100*p.Blocking, verdict(100*p.Blocking, 100*p.CI95, aim), aim, c.byHops.Value))
		}
	}
	r.Notes = append(r.Notes, "The published figure is first fit with no defragmentation, from Doherty et al. 2025. All three policies see the same requests.")
	r.Figure = plot.Blocking(r.Summary, result.Points)
	r.Figure.Curves = slices.Insert(r.Figure.Curves, 1, plot.Curve{
		Name: "first fit, as published", Reference: true, Points: []plot.Point{{X: c.erlangs, Y: c.byHops.Value, Error: c.byHops.Spread}},
	})
	return nil
}

func verdict(value, spread, aim float64) string {
	switch {
	case value+spread <= aim:
		return "meets"
	case value-spread > aim:
		return "misses"
	}
	return "cannot be told from"
}
