package bench

import (
	"math"
	"testing"
	"time"
)

func TestTheHistogramsQuantileIsWithinOnePercent(t *testing.T) {
	var h histogram
	for ms := 1; ms <= 1000; ms++ {
		h.add(float64(ms) / 1000)
	}
	if p99 := h.quantile(0.99); p99 < 0.99 || p99 > 0.99*bucketRatio {
		t.Errorf("the p99 of 1 to 1000 ms is %v s", p99)
	}
}

func TestLoadMeasuresEveryFigure(t *testing.T) {
	figures, err := Load(t.Context(), Options{Progress: func(string) {}}, 4, 60*time.Millisecond)
	if err != nil || len(figures) == 0 {
		t.Fatal(figures, err)
	}
	for _, f := range figures {
		if !(f.Value > 0) || math.IsInf(f.Value+f.Ratio, 0) || math.IsNaN(f.Ratio) {
			t.Errorf("%+v", f)
		}
	}
}
