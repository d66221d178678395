package bench

import "testing"

func TestEveryChainAlgorithmIsTimedOnRequestsThatFit(t *testing.T) {
	if figures, err := Chains(t.Context(), 10, 3); err != nil || len(figures) != 6 {
		t.Fatalf("%+v, %v", figures, err)
	}
}
