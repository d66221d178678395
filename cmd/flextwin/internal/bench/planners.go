package bench

import (
	"context"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/reoptimize"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/twin/sim"
)

// PlannerOptions is what the planners' benchmark takes.
type PlannerOptions struct {
	// Triggers is how many each planner answers.
	Triggers int
	// Small leaves out the larger network.
	Small bool
	// Progress is told of each stage as it begins.
	Progress func(stage string)
}

// trial is a planner with a way to set it off.
type trial struct {
	name   string
	aimMS  float64 // on the smaller network; zero if there is none
	policy events.Settings
	// trigger brings a copy of the loaded network to the moment before the planner runs, and
	// returns the command that runs it.
	trigger func(l *lattice, s *state.Tx) (events.Command, error)
}

var trials = []trial{
	{"make room, reallocate", 5, events.Settings{"defrag": "reallocate"}, (*lattice).blockedRequest},
	{"make room, shift", 5, events.Settings{"defrag": "shift"}, (*lattice).blockedRequest},
	{"resize", 0, events.Settings{"defrag": "shift"}, (*lattice).doubling},
	{"protect", 0, nil, (*lattice).protectedRequest},
	{"restoration", 50, nil, (*lattice).cut},
	{"after repair", 0, nil, (*lattice).repair},
	{"compact", 0, nil, (*lattice).departure},
	{"split", 0, events.Settings{"max_parts": "4"}, (*lattice).blockedRequest},
	{"multicast to 4", 0, nil, (*lattice).multicastRequest},
}

// plannerStages is for the planners that are timed on a network of their own.
var plannerStages = []func(context.Context, PlannerOptions) ([]Figure, error){costOfChange, splitHeuristics, splitModels, virtualNetworks, exactPlanning}

// Planners times each planner from its trigger to a plan that the kernel has checked, with no
// log and no devices. A median stands beside the 95th percentile, to which the aims apply.
func Planners(ctx context.Context, o PlannerOptions) ([]Figure, error) {
	lattices := []*lattice{{columns: 15, rows: 5, lightpaths: 2000}, {columns: 30, rows: 25, lightpaths: 20_000}}
	if o.Small {
		lattices = lattices[:1]
	}
	var figures []Figure
	for i, l := range lattices {
		size := fmt.Sprintf("%d nodes", l.columns*l.rows)
		o.Progress(fmt.Sprintf("Loading %s with %d lightpaths", size, l.lightpaths))
		before := liveHeapMB()
		if err := l.load(ctx); err != nil {
			return nil, err
		}
		figures = append(figures, figure(size+": the state and its routes", liveHeapMB()-before, "MB"))
		for _, t := range trials {
			o.Progress("Timing " + t.name)
			ms, helped, err := l.measure(ctx, t, o.Triggers)
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", t.name, size, err)
			}
			name := size + ": " + t.name
			tail := figure(name+", p95", quantile(ms, 0.95), "ms")
			if i == 0 && t.aimMS > 0 {
				tail = tail.atMost(t.aimMS)
			}
			figures = append(figures, figure(name+", median", quantile(ms, 0.5), "ms"), tail,
				figure(name+", found a plan", 100*float64(helped)/float64(len(ms)), "%"))
		}
	}
	for _, run := range plannerStages {
		more, err := run(ctx, o)
		if err != nil {
			return nil, err
		}
		figures = append(figures, more...)
	}
	o.Progress("Simulating")
	speed, err := plainSimulation(ctx, o.Triggers)
	return append(figures, speed...), err
}

// measure returns each trigger's time, and how many of them led to a change in the network.
func (l *lattice) measure(ctx context.Context, t trial, triggers int) (ms []float64, helped int, err error) {
	for range triggers {
		s := state.Begin(l.state.Reader)
		command, err := t.trigger(l, s)
		if err == nil && t.policy != nil {
			err = do(s, false, &events.SetPolicy{Policy: t.policy})
		}
		var best float64
		var decided []events.Event
		if err == nil {
			best, err = fastest(func() (err error) {
				decided, err = kernel.Decide(s.Freeze(), historyStart, command) // which has not seen the routes round a cut
				return err
			})
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return nil, 0, err
		}
		ms = append(ms, 1000*best)
		if slices.ContainsFunc(decided, changesLight) {
			helped++
		}
	}
	return ms, helped, nil
}

func changesLight(e events.Event) bool {
	switch e.Data.(type) {
	case *events.ServiceAdded, *events.LightpathMoved, *events.LightpathLit, *events.ServiceRearranged:
		return true
	}
	return false
}

// blockedRequest draws requests until one does not fit as the network is.
func (l *lattice) blockedRequest(s *state.Tx) (events.Command, error) {
	for range 100_000 {
		add := l.request()
		decided, err := kernel.Decide(s.Reader, historyStart, add)
		if err != nil {
			return nil, err
		}
		if refusal := kernel.Refusal(decided[0]); refusal != nil && refusal.Reason == events.ReasonSpectrum {
			return add, nil
		}
	}
	return nil, fmt.Errorf("%d lightpaths block no request", l.lightpaths)
}

func (l *lattice) anyService(s *state.Tx) *state.Service {
	return s.Services()[l.random.IntN(s.ServiceCount())]
}

func (l *lattice) doubling(s *state.Tx) (events.Command, error) {
	svc := l.anyService(s)
	return &events.ResizeService{ID: svc.ID, Gbps: 2 * svc.Gbps}, nil
}

func (l *lattice) protectedRequest(*state.Tx) (events.Command, error) {
	add := l.request()
	add.Protect = true
	return add, nil
}

func (l *lattice) anyLink(s *state.Tx) events.LinkRef {
	return s.Graph.Ref(topology.Link(l.random.IntN(len(s.Graph.Links))))
}

func (l *lattice) cut(s *state.Tx) (events.Command, error) {
	return &events.RunPlanner{Planner: restore.Name}, do(s, false, &events.FailLink{LinkRef: l.anyLink(s)})
}

func (l *lattice) repair(s *state.Tx) (events.Command, error) {
	link := l.anyLink(s)
	if err := do(s, true, &events.FailLink{LinkRef: link}); err != nil {
		return nil, err
	}
	return &events.RunPlanner{Planner: reoptimize.Name}, do(s, false, &events.RepairLink{LinkRef: link})
}

func (l *lattice) departure(s *state.Tx) (events.Command, error) {
	return &events.RunPlanner{Planner: "compact"}, do(s, false, &events.RemoveService{ID: l.anyService(s).ID})
}

// plainSimulation runs NSFNET with no cuts and no defragmentation: under the default policy,
// whose planners wait for a cut, and with those off too.
func plainSimulation(ctx context.Context, triggers int) ([]Figure, error) {
	file, _ := networkfile.Builtin(network)
	file.Network.Grid.Slices = 320
	var rates [2]float64
	for range 5 {
		for i, policy := range []events.Settings{nil, {"restoration": "off", "after_repair": "off"}} {
			var result *sim.Result
			seconds, err := timed(func() (err error) {
				result, err = sim.Run(ctx, &sim.Scenario{Network: file.Network, Policy: policy, Traffic: sim.Traffic{
					Erlangs: []float64{600}, Requests: new(int64(25_000 * triggers)), Direction: events.OneWay,
					Size: sim.Size{Slices: []int{1, 2, 3, 4, 5, 6, 7, 8}},
				}}, sim.Options{Workers: 1})
				return err
			})
			if err != nil {
				return nil, err
			}
			rates[i] = max(rates[i], float64(result.Simulated)/seconds)
		}
	}
	return []Figure{figure("plain simulation, requests", rates[0], "/s").beside("every planner off", rates[1])}, nil
}
