package reproduce

import (
	"math"
	"testing"

	"flextwin/twin/sim"
)

func run(t *testing.T, name string, rows int) []Row {
	t.Helper()
	entry, err := Find(name)
	if err != nil {
		t.Fatal(err)
	}
	r, err := entry.Run(t.Context(), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.Figure.Render("figure.svg"); err != nil || len(r.Rows) != rows {
		t.Fatalf("%d rows, want %d; the plot: %v", len(r.Rows), rows, err)
	}
	return r.Rows
}

func TestErlangB(t *testing.T) {
	for _, row := range run(t, "erlang-b", 6) {
		// Six 95% intervals would all hold only three times in four.
		if math.Abs(row.Ours.Value-row.Published.Value) > 2*row.Ours.Spread {
			t.Errorf("%s: ours is %v, and the formula's %v", row.Case, row.Ours, row.Published.Value)
		}
	}
}

func TestDeepRMSAIsWithinThePublishedSpread(t *testing.T) {
	rows := run(t, "deeprmsa", 6)
	for _, row := range []Row{rows[0], rows[1], rows[3], rows[4]} {
		if math.Abs(row.Ours.Value-row.Published.Value) > row.Published.Spread {
			t.Errorf("%s: ours is %v, and theirs %v", row.Case, row.Ours, *row.Published)
		}
	}
}

func TestAgreementGoesByTheWiderSpread(t *testing.T) {
	var r Report
	p := sim.Point{Blocked: sim.Blocked{Blocking: 0.05, CI95: 0.001}}
	for i, published := range []Value{{5.3, 0.4}, {5.05, 0}, {5.3, 0.25}} {
		r.addBlocking("", &published, p)
		if *r.Rows[i].Agrees != (i < 2) {
			t.Errorf("5 ± 0.1 against %v: agrees is %v", published, *r.Rows[i].Agrees)
		}
	}
}
