package reproduce

import (
	"strings"
	"testing"
	"time"
)

// A few sets cannot meet the thesis's means, but each method must rank as it does there.
func TestPagesVONRanksItsMethods(t *testing.T) {
	r := &Report{}
	if err := (vonStudy{sets: 2, gridSets: 2, itSets: 2, requests: 100, limit: 100 * time.Millisecond}).run(t.Context(), r); err != nil {
		t.Fatal(err)
	}
	ours := func(name, quantity string) float64 {
		for _, row := range r.Rows {
			if row.Case == name && strings.Contains(row.Quantity, quantity) {
				return row.Ours.Value
			}
		}
		t.Fatalf("%s has no row for %s", name, quantity)
		return 0
	}
	const transparent, opaque, optical, it = "transparent, 30 offered", "opaque, 20 offered", "IT, 20 offered, α = 1", "IT, 20 offered, α = 0"
	for what, holds := range map[string]bool{
		"the ILP is no worse than GRASP":       ours(transparent, "ILP") >= ours(transparent, "GRASP"),
		"GRASP beats first fit":                ours(transparent, "GRASP") > ours(transparent, "first fit"),
		"the flexible grid blocks less":        ours(opaque, "on the flexible") < ours(opaque, "on the fixed"),
		"α = 1 needs fewer wavelengths than 0": ours(optical, "wavelengths") < ours(it, "wavelengths"),
		"α = 0 needs less storage than 1":      ours(it, "storage") < ours(optical, "storage"),
	} {
		if !holds {
			t.Errorf("not so: %s", what)
		}
	}
}
