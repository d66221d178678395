package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/scenariofile"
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

// SimulatorOptions is what Simulator takes.
type SimulatorOptions struct {
	// Scenario is a file, and Floor a program that is run on it in turn with the simulator. Both may be empty.
	Scenario, Floor string
	Rounds          int
	// Requests is the size of the runs with failures and on 750 nodes.
	Requests int64
	// Progress is told of each stage as it begins.
	Progress func(stage string)
}

type simBench struct {
	SimulatorOptions
	scenario sim.Scenario
}

// Simulator measures the simulator's speed and memory.
func Simulator(ctx context.Context, o SimulatorOptions) (figures []Figure, err error) {
	b := &simBench{SimulatorOptions: o}
	if err := b.load(); err != nil {
		return nil, err
	}
	for _, stage := range []struct {
		name string
		run  func(context.Context) ([]Figure, error)
	}{{"one core", b.perCPUSecond}, {"all cores", b.onAllCores}, {"failures", b.withFailures}, {"memory", b.memory}, {"750 nodes", b.largeNetwork}} {
		o.Progress(stage.name)
		more, err := stage.run(ctx)
		if err != nil {
			return nil, err
		}
		figures = append(figures, more...)
	}
	return figures, nil
}

func (b *simBench) load() error {
	file, err := scenariofile.Read("the built-in scenario", []byte(benchScenario), historyfile.Options{})
	if b.Scenario != "" {
		file, err = scenariofile.Load(b.Scenario, historyfile.Options{})
	}
	if err != nil {
		return err
	}
	// One run at each load, which is also what a floor does.
	b.scenario = file.Scenario
	b.scenario.Runs, b.scenario.TargetBlocking = nil, nil
	switch {
	case len(b.scenario.Policies) > 0 || b.scenario.Failures != nil || b.scenario.Traffic.History != "":
		return events.Invalidf("%s: the benchmark takes a scenario with one policy, and no failures or history", b.Scenario)
	case b.Floor == "":
		return nil
	case b.Scenario == "":
		return events.Invalidf("--floor needs --scenario, a file that both programs read")
	}
	if _, err := exec.LookPath(b.Floor); err != nil {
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
	cmd := exec.CommandContext(ctx, b.Floor, b.Scenario)
	out, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %.500s", err, failed.Stderr)
	}
	var r sim.Result
	if err == nil && (json.Unmarshal(out, &r) != nil || len(r.Points) != len(b.scenario.Traffic.Erlangs)) {
		err = errors.New(`it did not print {"points":[{"blocking":…},…]} with a point for each load`)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("the floor %s: %w", b.Floor, err)
	}
	return r.Points, max((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), 1e-6), nil
}

func (b *simBench) perCPUSecond(ctx context.Context) ([]Figure, error) {
	var points, floorPoints []sim.Point
	var rates, floorRates []float64
	for range b.Rounds {
		r, rate, err := cpuRate(ctx, b.scenario)
		if err != nil {
			return nil, err
		}
		points, rates = r.Points, append(rates, rate)
		if b.Floor != "" {
			var seconds float64
			if floorPoints, seconds, err = b.runFloor(ctx); err != nil {
				return nil, err
			}
			floorRates = append(floorRates, float64(r.Simulated)/seconds)
		}
	}
	figures := []Figure{figure("requests per CPU second", quantile(rates, 0.5), "/s")}
	if b.Floor != "" {
		figures[0] = figures[0].beside("floor", quantile(floorRates, 0.5)).atLeast(leastOfFloor)
	}
	for i, p := range points {
		blocking := figure(fmt.Sprintf("blocking at %v Erlang", p.Erlangs), 100*p.Blocking, "%")
		if b.Floor != "" {
			blocking = blocking.beside("floor", 100*floorPoints[i].Blocking)
		}
		figures = append(figures, blocking)
	}
	return figures, nil
}

// oneLoad returns the scenario at its first load only, with so many requests.
func (b *simBench) oneLoad(requests int64) sim.Scenario {
	sc := b.scenario
	sc.Traffic.Erlangs, sc.Traffic.Requests = sc.Traffic.Erlangs[:1], &requests
	return sc
}

func (b *simBench) onAllCores(ctx context.Context) ([]Figure, error) {
	sc, start, cores := b.oneLoad(10*b.Requests), time.Now(), runtime.GOMAXPROCS(0)
	sc.Runs = new(2 * cores)
	r, err := sim.Run(ctx, &sc, sim.Options{})
	if err != nil {
		return nil, err
	}
	name := "requests per second on " + words.Count(cores, "core")
	return []Figure{figure(name, float64(r.Simulated)/time.Since(start).Seconds(), "/s")}, nil
}

func (b *simBench) withFailures(ctx context.Context) ([]Figure, error) {
	sc := b.oneLoad(b.Requests)
	sc.Traffic.Holding, sc.Traffic.HoldingCutoff = new(events.Duration(time.Hour)), nil
	sc.Failures = &sim.Failures{MTBF: events.Duration(200 * time.Hour), Repair: events.Duration(2 * time.Hour)}
	_, rate, err := cpuRate(ctx, sc)
	return []Figure{figure("requests per CPU second, with failures", rate, "/s")}, err
}

// memory weighs the live heap as a short run ends, and as a long one does.
func (b *simBench) memory(ctx context.Context) ([]Figure, error) {
	var kB []float64
	for _, requests := range []int64{b.Requests, 50 * b.Requests} {
		if _, err := sim.Run(ctx, new(b.oneLoad(requests)), sim.Options{Progress: func(done, planned int64) {
			if done == planned {
				kB = append(kB, 1000*liveHeapMB())
			}
		}}); err != nil {
			return nil, err
		}
	}
	return []Figure{figure(fmt.Sprintf("live heap after %d requests", 50*b.Requests), kB[1], "kB").beside(fmt.Sprintf("after %d", b.Requests), kB[0])}, nil
}

// largeNetwork times a first result on a lattice of 30 by 25 nodes, whose routes are long and
// have many near rivals. The load blocks enough that second and third routes are needed.
func (b *simBench) largeNetwork(ctx context.Context) ([]Figure, error) {
	const columns, nodes = 30, 750
	sc := sim.Scenario{Traffic: sim.Traffic{
		Erlangs: []float64{1000}, Requests: &b.Requests, Size: sim.Size{Slices: []int{1, 2, 3, 4, 5, 6, 7, 8}}, Direction: events.OneWay,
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
	return []Figure{
		figure(fmt.Sprintf("first result on %d nodes, %d requests", nodes, b.Requests), time.Since(start).Seconds(), "s"),
		figure("blocking there", 100*r.Points[0].Blocking, "%"),
	}, nil
}
