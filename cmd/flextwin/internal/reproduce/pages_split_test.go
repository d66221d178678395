package reproduce

import (
	"strings"
	"testing"

	"flextwin/twin/sim"
)

func TestSplittingBlocksLess(t *testing.T) {
	r := &Report{}
	if err := runPagesSplit(t.Context(), sim.Options{}, r, splitLengths{heuristic: 4000, exact: []int{400}}); err != nil {
		t.Fatal(err)
	}
	sums := map[string]float64{}
	for _, row := range r.Rows {
		if !strings.Contains(row.Case, "short") {
			sums[row.Quantity] += row.Ours.Value
		}
	}
	if whole, parts := sums["blocked bandwidth unsplit, %"], sums["blocked bandwidth by H-SSRSA, %"]; parts == 0 || parts > whole/2 {
		t.Errorf("over all loads, %v%% is blocked unsplit and %v%% split", whole, parts)
	}
	if sums["gain of H-SSRSMLA on three, %"] < 4*20 || sums["transponders a node, one for each part"] <= sums["transponders a node, multi-flow"] {
		t.Errorf("the sums are %v", sums)
	}
	if notes := strings.Join(r.Notes, " "); !strings.Contains(notes, "CBC solved") || strings.Contains(notes, "CBC solved 0") {
		t.Errorf("the MILP did not run: %s", notes)
	}
}
