package plot

import (
	"slices"

	"flextwin/twin/sim"
)

// Blocking draws blocking against load, with one curve for each policy.
func Blocking(title string, points []sim.Point) *Figure {
	f := &Figure{Title: title, XLabel: "Offered load (Erlang)", YLabel: "Requests blocked (%), with 95% intervals", LogY: true}
	for _, p := range points {
		i := slices.IndexFunc(f.Curves, func(c Curve) bool { return c.Name == p.Label })
		if i < 0 {
			i, f.Curves = len(f.Curves), append(f.Curves, Curve{Name: p.Label})
		}
		f.Curves[i].Points = append(f.Curves[i].Points, Point{p.Erlangs, 100 * p.Blocking, 100 * p.CI95})
	}
	return f
}
