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

func BenchmarkCuts(b *testing.B) { profile(b, (*rig).cuts) }

func BenchmarkReservations(b *testing.B) {
	report(b, func() ([]Figure, error) { return Reservations(b.Context(), 100_000, quiet) })
}

func BenchmarkLoad(b *testing.B) {
	report(b, func() ([]Figure, error) { return Load(b.Context(), Options{Progress: quiet}, 256, 18*time.Second) })
}

func BenchmarkDomains(b *testing.B) {
	report(b, func() ([]Figure, error) { return Domains(b.Context(), DomainOptions{Requests: 200, Progress: quiet}) })
}

func quiet(string) {}

func profile(b *testing.B, stages ...stage) {
	report(b, func() ([]Figure, error) {
		return withRig(b.Context(), Options{Events: 300_000, Progress: quiet}, stages...)
	})
}

func report(b *testing.B, run func() ([]Figure, error)) {
	for b.Loop() {
		figures, err := run()
		if err != nil {
			b.Fatal(err)
		}
		for _, f := range figures {
			b.Logf("%s: %.4g %s, ratio %.3g", f.Name, f.Value, f.Unit, f.Ratio)
		}
	}
}
