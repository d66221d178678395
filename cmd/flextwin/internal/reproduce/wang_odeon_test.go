package reproduce

import (
	"testing"

	"flextwin/twin/sim"
)

func rowOf(t *testing.T, r *Report, name, quantity string) Value {
	t.Helper()
	for _, row := range r.Rows {
		if row.Case == name && row.Quantity == quantity {
			return row.Ours
		}
	}
	t.Fatalf("there is no row %q, %q", name, quantity)
	return Value{}
}

func TestPlacingFirstBlocksLessThanNoReprovisioning(t *testing.T) {
	r := &Report{}
	if err := runWang(t.Context(), sim.Options{}, r, []float64{250}, 2000); err != nil {
		t.Fatal(err)
	}
	if gain := rowOf(t, r, "250 Erlang, ours, RS-RF-RR", "less blocking than none, % of it"); gain.Value <= 0 {
		t.Errorf("it gains %+v", gain)
	}
}

func TestODEONLosesLessThanTheThresholdAlone(t *testing.T) {
	r := &Report{}
	if err := runODEON(t.Context(), sim.Options{}, r, odeonTable[5:], 3); err != nil {
		t.Fatal(err)
	}
	if gain := rowOf(t, r, "140 Gb/s", "loss reduction, %"); gain.Value <= gain.Spread {
		t.Errorf("it gains %+v", gain)
	}
}
