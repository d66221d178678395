// Package bench measures flextwin. Rates differ from machine to machine and from minute to
// minute, so each figure stands beside a baseline from the same run.
package bench

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/internal/twin/engine"
)

// Options is what every benchmark of a server takes.
type Options struct {
	// Events is the length of the log; other sizes follow from it.
	Events int
	// Progress is told of each stage as it begins.
	Progress func(stage string)

	// load is set for the benchmark that runs with tokens and devices.
	load *load
}

// Figure is one measurement.
type Figure struct {
	Name         string  `json:"name"`
	Value        float64 `json:"value"`
	Unit         string  `json:"unit"`
	BaselineName string  `json:"baseline_name,omitempty"`
	Baseline     float64 `json:"baseline,omitempty"`
	Ratio        float64 `json:"ratio,omitempty"`
	Target       string  `json:"target,omitempty"`
	Met          *bool   `json:"met,omitempty"`
}

func figure(name string, value float64, unit string) Figure {
	return Figure{Name: name, Value: value, Unit: unit}
}

func (f Figure) beside(name string, baseline float64) Figure {
	f.BaselineName, f.Baseline = name, baseline
	if baseline > 0 {
		f.Ratio = f.Value / baseline
	}
	return f
}

// judged is what a target applies to: the ratio if there is one.
func (f Figure) judged() (value float64, unit string) {
	if f.BaselineName != "" {
		return f.Ratio, ""
	}
	return f.Value, " " + f.Unit
}

func (f Figure) atLeast(target float64) Figure {
	value, unit := f.judged()
	f.Target, f.Met = fmt.Sprintf("≥ %g%s", target, unit), new(value >= target)
	return f
}

func (f Figure) atMost(target float64) Figure {
	value, unit := f.judged()
	f.Target, f.Met = fmt.Sprintf("≤ %g%s", target, unit), new(value <= target)
	return f
}

// rig is a private server in a temporary folder.
type rig struct {
	*server.Server
	Options
	client client.Client
}

// stage is one part of a benchmark.
type stage func(*rig, context.Context) ([]Figure, error)

func withRig(ctx context.Context, o Options, stages ...stage) ([]Figure, error) {
	dir, err := os.MkdirTemp("", "flextwin-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	config := server.Config{
		Data: dir, HTTP: "127.0.0.1:0", NATSListen: "127.0.0.1:0", Clock: engine.Clock{Speed: 1}, Logger: zerolog.Nop(),
	}
	if o.load == nil {
		config.Hardware.Devices = server.NoDevices
	}
	s, err := server.Start(ctx, config)
	if err != nil {
		return nil, err
	}
	defer s.Stop()
	r := &rig{s, o, client.Client{Server: s.URL, Actor: "bench"}}
	var all []Figure
	for _, run := range stages {
		figures, err := run(r, ctx)
		if err != nil {
			return nil, err
		}
		all = append(all, figures...)
	}
	return all, nil
}

// timed returns how many seconds fn takes.
func timed(fn func() error) (float64, error) {
	start := time.Now()
	err := fn()
	return time.Since(start).Seconds(), err
}

func quantile(samples []float64, q float64) float64 {
	sorted := slices.Sorted(slices.Values(samples))
	return sorted[min(len(sorted)-1, int(q*float64(len(sorted))))]
}

// liveHeapMB covers the whole process, so also a server, its NATS and its clients.
func liveHeapMB() float64 {
	// Twice, because pools give up their contents only at the second collection.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}
