package reproduce

import (
	"slices"
	"testing"

	"flextwin/twin/sim"
)

func TestPagesMultidomain(t *testing.T) {
	var r Report
	if err := (multidomain{loads: []float64{700}, alphaLoad: 700, requests: 1000, runs: 1, heuristic: true}).run(t.Context(), sim.Options{}, &r); err != nil {
		t.Fatal(err)
	}
	ours := func(name, quantity string) float64 {
		return r.Rows[slices.IndexFunc(r.Rows, func(row Row) bool { return row.Case == name && row.Quantity == quantity })].Ours.Value
	}
	const at, draw = "α 0.5, 700 Erlang, ", "all but first fibres, W a connection"
	for _, c := range []struct{ lower, higher, quantity string }{
		{"α 1, mean of the domains", "α 0, mean of the domains", "mean sharing, M"},
		{"α 0, mean of the domains", "α 1, mean of the domains", "regenerators a route, T"},
		{at + "reach, least-loaded", at + "reach, shortest-path", "blocking, %"},
		{at + "reach, shortest-path", at + "reach, least-loaded", "second fibres, W a connection"},
		{at + "reach, shortest-path", at + "borders, shortest-path", draw},
	} {
		if lower, higher := ours(c.lower, c.quantity), ours(c.higher, c.quantity); !(lower < higher) {
			t.Errorf("%s: %v for %s is not below %v for %s", c.quantity, lower, c.lower, higher, c.higher)
		}
	}
}
