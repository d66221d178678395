package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/words"
	"flextwin/twin/sim"
)

// benchScenario is the setting in which simulators are usually compared.
const benchScenario = `
topology: nsfnet
grid: {slices: 320}
traffic: {erlangs: [500, 600, 800], requests: 2000000, warmup: 10000, slices: [1, 2, 3, 4, 5, 6, 7, 8], direction: one-way}
`

// leastOfFloor is the share of the floor's speed that the simulator must reach.
const leastOfFloor = 0.25

// simBench measures the simulator on one scenario.
type simBench struct {
	scenario    sim.Scenario
	path, floor string
	rounds      int
	requests    int64
}

func (a *app) simulateBench() *cobra.Command {
	var b simBench
	cmd := &cobra.Command{
		Use:     "simulate",
		Short:   "The simulator's speed and memory, beside a bare loop if one is named",
		Example: `  flextwin bench simulate --rounds 1`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := b.load(); err != nil {
				return err
			}
			var figures []bench.Figure
			for _, stage := range []func(context.Context) ([]bench.Figure, error){b.perCPUSecond, b.onAllCores, b.withFailures, b.memory, b.largeNetwork} {
				more, err := stage(cmd.Context())
				if err != nil {
					return err
				}
				figures = append(figures, more...)
			}
			return a.printFigures(figures)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&b.path, "scenario", "", "the scenario `file` (default: NSFNET at 500, 600 and 800 Erlang)")
	flags.StringVar(&b.floor, "floor", "", "a `program` to run on the same file, in turn with the simulator")
	flags.IntVar(&b.rounds, "rounds", 3, "how often to run the scenario; the median counts")
	flags.Int64Var(&b.requests, "requests", 100_000, "the requests of the runs with failures and on 750 nodes")
	aboveZero(cmd, "rounds", "requests")
	return cmd
}

func (b *simBench) load() error {
	file, err := formats.ReadScenario("the built-in scenario", []byte(benchScenario), formats.HistoryOptions{})
	if b.path != "" {
		file, err = formats.LoadScenario(b.path, formats.HistoryOptions{})
	}
	if err != nil {
		return err
	}
	// One run at each load, which is also what a floor does.
	b.scenario = file.Scenario
	b.scenario.Runs, b.scenario.TargetBlocking = nil, nil
	switch {
	case len(b.scenario.Policies) > 0 || b.scenario.Failures != nil || b.scenario.Traffic.History != "":
		return events.Invalidf("%s: the benchmark takes a scenario with one policy, and no failures or history", b.path)
	case b.floor == "":
		return nil
	case b.path == "":
		return events.Invalidf("--floor needs --scenario, a file that both programs read")
	}
	if _, err := exec.LookPath(b.floor); err != nil {
		return events.Invalidf("--floor: %v", err)
	}
	return nil
}

// cpuSeconds is the processor time of all threads so far. Unlike the wall's time, it hardly
// depends on what else the machine is doing.
func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// cpuRate runs a scenario on one core, and returns its requests per CPU second.
func cpuRate(ctx context.Context, sc sim.Scenario) (*sim.Result, float64, error) {
	before := cpuSeconds()
	r, err := sim.Run(ctx, &sc, sim.Options{Workers: 1})
	if err != nil {
		return nil, 0, err
	}
	return r, float64(r.Simulated) / max(cpuSeconds()-before, 1e-6), nil
}

// runFloor returns the floor's blocking at each load, and the CPU seconds that it took.
func (b *simBench) runFloor(ctx context.Context) (points []sim.Point, seconds float64, err error) {
	cmd := exec.CommandContext(ctx, b.floor, b.path)
	out, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %.500s", err, failed.Stderr)
	}
	var r sim.Result
	if err == nil && (json.Unmarshal(out, &r) != nil || len(r.Points) != len(b.scenario.Traffic.Erlangs)) {
		err = errors.New(`it did not print {"points":[{"blocking":…},…]} with a point for each load`)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("the floor %s: %w", b.floor, err)
	}
	return r.Points, max((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), 1e-6), nil
}

func (b *simBench) perCPUSecond(ctx context.Context) ([]bench.Figure, error) {
	var points, floorPoints []sim.Point
	var rates, floorRates []float64
	for range b.rounds {
		r, rate, err := cpuRate(ctx, b.scenario)
		if err != nil {
			return nil, err
		}
		if points, rates = r.Points, append(rates, rate); b.floor != "" {
			var seconds float64
			if floorPoints, seconds, err = b.runFloor(ctx); err != nil {
				return nil, err
			}
			floorRates = append(floorRates, float64(r.Simulated)/seconds)
		}
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	figures := []bench.Figure{{Name: "requests per CPU second", Value: median(rates), Unit: "/s"}}
	for _, p := range points {
		figures = append(figures, bench.Figure{Name: fmt.Sprintf("blocking at %v Erlang", p.Erlangs), Value: 100 * p.Blocking, Unit: "%"})
	}
	if b.floor == "" {
		return figures, nil
	}
	beside := func(f *bench.Figure, floor float64) {
		if f.BaselineName, f.Baseline = "floor", floor; floor > 0 {
			f.Ratio = f.Value / floor
		}
	}
	beside(&figures[0], median(floorRates))
	figures[0].Target, figures[0].Met = fmt.Sprintf("≥ %g", leastOfFloor), new(figures[0].Ratio >= leastOfFloor)
	for i, p := range floorPoints {
		beside(&figures[1+i], 100*p.Blocking)
	}
	return figures, nil
}

// oneLoad returns the scenario at its first load only, with so many requests.
func (b *simBench) oneLoad(requests int64) sim.Scenario {
	sc := b.scenario
	sc.Traffic.Erlangs, sc.Traffic.Requests = sc.Traffic.Erlangs[:1], &requests
	return sc
}

func (b *simBench) onAllCores(ctx context.Context) ([]bench.Figure, error) {
	sc, start, cores := b.oneLoad(10*b.requests), time.Now(), runtime.GOMAXPROCS(0)
	sc.Runs = new(2 * cores)
	r, err := sim.Run(ctx, &sc, sim.Options{})
	if err != nil {
		return nil, err
	}
	name := "requests per second on " + words.Count(cores, "core")
	return []bench.Figure{{Name: name, Value: float64(r.Simulated) / time.Since(start).Seconds(), Unit: "/s"}}, nil
}

func (b *simBench) withFailures(ctx context.Context) ([]bench.Figure, error) {
	sc := b.oneLoad(b.requests)
	sc.Traffic.Holding, sc.Traffic.HoldingCutoff = new(events.Duration(time.Hour)), nil
	sc.Failures = &sim.Failures{MTBF: events.Duration(200 * time.Hour), Repair: events.Duration(2 * time.Hour)}
	_, rate, err := cpuRate(ctx, sc)
	return []bench.Figure{{Name: "requests per CPU second, with failures", Value: rate, Unit: "/s"}}, err
}

// memory weighs the live heap as a short run ends, and as a long one does.
func (b *simBench) memory(ctx context.Context) ([]bench.Figure, error) {
	var kB []float64
	for _, requests := range []int64{b.requests, 50 * b.requests} {
		if _, err := sim.Run(ctx, new(b.oneLoad(requests)), sim.Options{Progress: func(done, planned int64) {
			if done == planned {
				var stats runtime.MemStats
				runtime.GC()
				runtime.GC() // the second empties sync.Pools
				runtime.ReadMemStats(&stats)
				kB = append(kB, float64(stats.HeapAlloc)/1000)
			}
		}}); err != nil {
			return nil, err
		}
	}
	return []bench.Figure{{
		Name: fmt.Sprintf("live heap after %d requests", 50*b.requests), Value: kB[1], Unit: "kB",
		BaselineName: fmt.Sprintf("after %d", b.requests), Baseline: kB[0], Ratio: kB[1] / kB[0],
	}}, nil
}

// largeNetwork times a first result on a lattice of 30 by 25 nodes, whose routes are long and
// have many near rivals. The load blocks enough that second and third routes are needed.
func (b *simBench) largeNetwork(ctx context.Context) ([]bench.Figure, error) {
	const columns, nodes = 30, 750
	sc := sim.Scenario{Traffic: sim.Traffic{
		Erlangs: []float64{1000}, Requests: &b.requests, Size: sim.Size{Slices: []int{1, 2, 3, 4, 5, 6, 7, 8}}, Direction: events.OneWay,
	}}
	link := func(from, to int) {
		km := float64(50 + len(sc.Network.Links)*37%100)
		sc.Network.Links = append(sc.Network.Links, events.Link{A: strconv.Itoa(from), B: strconv.Itoa(to), KM: km})
	}
	for n := range nodes {
		if n%columns > 0 {
			link(n-1, n)
		}
		if n >= columns {
			link(n-columns, n)
		}
	}
	sc.Network.Grid.Slices = 320
	start := time.Now()
	r, err := sim.Run(ctx, &sc, sim.Options{})
	if err != nil {
		return nil, err
	}
	return []bench.Figure{
		{Name: fmt.Sprintf("first result on %d nodes, %d requests", nodes, b.requests), Value: time.Since(start).Seconds(), Unit: "s"},
		{Name: "blocking there", Value: 100 * r.Points[0].Blocking, Unit: "%"},
	}, nil
}
