// Package splitstudy runs the experiments of Pagès 2014, chapter 4, for the reproduction and the
// benchmark. It has a loop of its own because the simulator runs policies, and a MILP is none.
package splitstudy

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/planners/split"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// The built-in networks that stand for the thesis's.
const (
	DT    = "deutsche-telekom"
	EON16 = "eon16"
)

// Setting is a network under Poisson traffic in both directions, with no lack of transponders.
type Setting struct {
	Network events.Network
	Policy  events.Settings
	// Gbps is the sizes of requests, each as likely as the next.
	Gbps    []float64
	Erlangs float64
}

func setting(network string, gridSlices int, modes []events.Mode, order string, gbps []float64, erlangs float64) *Setting {
	file, _ := networkfile.Builtin(network)
	file.Network.Grid, file.Network.Modes = events.Grid{Slices: gridSlices, SliceGHz: 6.25, GuardGHz: 10}, modes
	return &Setting{file.Network, events.Settings{"k": "3", "order": events.Setting(order)}, gbps, erlangs}
}

// RSA is the setting of section 4.3.2.1. Its requests are in GHz, so its one mode has 1 b/s/Hz.
func RSA(network string, gridSlices int, erlangs float64) *Setting {
	return setting(network, gridSlices, []events.Mode{{Name: "any", Efficiency: 1}}, "hops", []float64{32, 64, 96, 128}, erlangs)
}

// RSMLA is the setting of section 4.4.1, with the modes of Table 4.5.
func RSMLA(network string, gridSlices int, erlangs float64) *Setting {
	formats := []struct {
		name          string
		gbps, reachKM float64 // at 28 GBd
	}{{"SP-BPSK", 25, 3000}, {"PDM-BPSK", 50, 2400}, {"PS-QPSK", 75, 2000}, {"PDM-QPSK", 100, 1200}, {"PDM-8QAM", 150, 500}, {"PDM-16QAM", 200, 300}}
	var modes []events.Mode
	// The table has every format at 1 to 4 times 28 GBd, up to 200 Gb/s.
	for times := 1; times <= 4; times++ {
		for _, f := range formats {
			if gbps := f.gbps * float64(times); gbps <= 200 {
				modes = append(modes, events.Mode{Name: strconv.Itoa(28*times) + " GBd " + f.name, Gbps: gbps, GHz: float64(14 + 28*times), ReachKM: f.reachKM})
			}
		}
	}
	return setting(network, gridSlices, modes, "km", []float64{25, 50, 100, 200}, erlangs)
}

// Limits returns the thesis's Hmax of 4 and α of 0.5, over so many routes.
func Limits(routes int) split.Limits { return split.Limits{Parts: 4, Routes: routes, Alpha: 0.5} }

// Placer returns a demand's parts, or none if it is blocked. They are valid until the next call.
type Placer func(*state.Reader, *state.Demand) ([]split.Part, error)

// Heuristic returns the Placer of a method of split.Planner.
func Heuristic(place func(*split.Planner, *state.Reader, *state.Demand, *rmsa.Constraints, split.Limits) ([]split.Part, events.Reason), limits split.Limits) Placer {
	planner, constraints := new(split.Planner), new(rmsa.Constraints)
	return func(s *state.Reader, d *state.Demand) ([]split.Part, error) {
		parts, _ := place(planner, s, d, constraints, limits)
		return parts, nil
	}
}

// Model is split.SSRSA or split.SSRSMLA.
type Model func(context.Context, milp.Solver, *split.Problem, milp.Options) (*split.Solution, error)

// Exact returns the Placer of a model. It tells seen of each solution.
func Exact(ctx context.Context, model Model, solver milp.Solver, limits split.Limits, seen func(*split.Solution)) Placer {
	return func(s *state.Reader, d *state.Demand) ([]split.Part, error) {
		solution, err := model(ctx, solver, &split.Problem{State: s, Demand: *d, Limits: limits}, milp.Options{})
		if err != nil {
			return nil, err
		}
		seen(solution)
		return solution.Parts, nil
	}
}

// Tally is what became of some requests.
type Tally struct {
	Requests, Accepted, Parts float64
	OfferedGbps, BlockedGbps  float64
	// PerPart and MultiFlow add up the transponders at a node, with each kind of hardware, as the
	// requests found them.
	PerPart, MultiFlow float64
}

// Run is a setting under way. Every run of a setting meets the same requests.
type Run struct {
	setting *Setting
	state   *state.Scratch
	random  *rand.Rand
	now     float64 // in mean holding times
	held    []heldPart
}

type heldPart struct {
	end   float64
	first bool
	state.Demand
	state.Placement
}

// Start returns a run that has had ten holding times to fill the network.
func (s *Setting) Start(ctx context.Context, place Placer) (*Run, error) {
	empty, err := state.Restore(&state.Snapshot{Network: s.Network, Policy: s.Policy})
	if err != nil {
		return nil, err
	}
	r := &Run{setting: s, state: empty.Scratch(), random: rand.New(rand.NewPCG(1, 0))}
	_, err = r.Play(ctx, int(10*s.Erlangs), place)
	return r, err
}

// Play decides the next requests.
func (r *Run) Play(ctx context.Context, requests int, place Placer) (t Tally, err error) {
	nodes := len(r.state.Graph.Nodes)
	var d state.Demand
	for range requests {
		r.now += r.random.ExpFloat64() / r.setting.Erlangs
		services := r.release()
		t.PerPart += 2 * float64(len(r.held)) / float64(nodes)
		t.MultiFlow += 2 * float64(services) / float64(nodes)

		from, end := r.random.IntN(nodes), r.now+r.random.ExpFloat64()
		d.From, d.To = topology.Node(from), topology.Node((from+1+r.random.IntN(nodes-1))%nodes)
		d.Gbps = r.setting.Gbps[r.random.IntN(len(r.setting.Gbps))]
		parts, err := place(r.state.Reader, &d)
		if err != nil {
			return t, err
		}
		for i, part := range parts {
			r.state.Hold(&d, part.Placement)
			r.held = append(r.held, heldPart{end, i == 0, d, part.Placement})
		}
		t.Requests, t.OfferedGbps = t.Requests+1, t.OfferedGbps+d.Gbps
		if len(parts) == 0 {
			t.BlockedGbps += d.Gbps
		} else {
			t.Accepted, t.Parts = t.Accepted+1, t.Parts+float64(len(parts))
		}
	}
	return t, ctx.Err()
}

// release frees the parts whose time is up, and counts the services that stay.
func (r *Run) release() (services int) {
	for i := range slices.Backward(r.held) {
		switch h := &r.held[i]; {
		case h.end <= r.now:
			r.state.Free(&h.Demand, h.Placement)
			*h, r.held = r.held[len(r.held)-1], r.held[:len(r.held)-1]
		case h.first:
			services++
		}
	}
	return services
}
