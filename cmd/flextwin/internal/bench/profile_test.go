package bench

import (
	"testing"
	"time"
)

// These are for profiling: go test -run - -bench Commands -cpuprofile cpu.prof

func BenchmarkCommands(b *testing.B) { profile(b, (*rig).importNetwork, (*rig).commands) }

func BenchmarkImportAndReplay(b *testing.B) {
	profile(b, (*rig).importNetwork, (*rig).imports, (*rig).replay)
}

func profile(b *testing.B, stages ...stage) {
	for b.Loop() {
		figures, err := withRig(b.Context(), Options{Events: 300_000, Progress: func(string) {}}, stages...)
		if err != nil {
			b.Fatal(err)
		}
		for _, f := range figures {
			b.Logf("%s: %.4g %s, ratio %.3g", f.Name, f.Value, f.Unit, f.Ratio)
		}
	}
}

func BenchmarkCuts(b *testing.B) { profile(b, (*rig).cuts) }

func BenchmarkReservations(b *testing.B) {
	for b.Loop() {
		if _, err := (calendarCase{100_000, 10 * year, time.Minute}).measure(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		figures, err := Load(b.Context(), Options{Progress: func(string) {}}, 256, 18*time.Second)
		if err != nil {
			b.Fatal(err)
		}
		b.Log(figures)
	}
}
