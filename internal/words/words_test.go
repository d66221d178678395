package words_test

import (
	"testing"

	"flextwin/internal/words"
)

func TestAMeasuredTimeIsRounded(t *testing.T) {
	for ms, want := range map[float64]string{0: "0 ms", 0.25: "0.25 ms", 340.4: "340 ms", 999.7: "1 s", 51197.298: "51.2 s", 3.6e6: "3600 s"} {
		if got := words.MillisecondsText(ms); got != want {
			t.Errorf("%v ms reads %q, want %q", ms, got, want)
		}
	}
}
