// A planner in Go. Whenever a request is refused for lack of spectrum, it packs the lightpaths on the
// fullest link towards the low end, so that the next request finds a wider gap.
//
//	go run ./examples/planners/go             # against a server
//	go run ./examples/planners/go -simulate   # in the simulator, beside no planner at all
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"flextwin/adapters/client"
	"flextwin/adapters/networks"
	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/sim"
)

type packer struct{}

func (packer) Name() string { return "packer" }

func (packer) Wakes(e events.Event) bool {
	refused, ok := e.Data.(*events.ServiceRefused)
	return ok && refused.Reason == events.ReasonSpectrum && len(refused.Tried) > 0
}

func (packer) Plan(_ context.Context, state *twin.View, trigger events.Event) (steps []events.Step, err error) {
	fullest := trigger.Data.(*events.ServiceRefused).Tried[0].Bottleneck
	movable := map[string]bool{}
	for _, s := range state.Services {
		movable[s.ID] = s.Status == events.Up && !s.Pinned && s.Shape == ""
	}
	// Each step must fit after those before it, so they are carried out on a copy.
	after := *state
	after.Lightpaths = slices.SortedFunc(slices.Values(state.Lightpaths), func(a, b twin.LightpathView) int { return a.FirstSlice - b.FirstSlice })
	for i, lp := range after.Lightpaths {
		if !movable[lp.Service] || !slices.Contains(lp.LinkIDs, fullest) {
			continue
		}
		gaps := after.Gaps(lp.Lightpath)
		lowest := slices.IndexFunc(gaps, func(gap twin.Slot) bool { return gap.Slices >= lp.Slices })
		if lowest >= 0 && gaps[lowest].FirstSlice < lp.FirstSlice {
			to := &after.Lightpaths[i].Lightpath
			to.FirstSlice = gaps[lowest].FirstSlice
			steps = append(steps, events.Step{Op: events.OpMove, Service: lp.Service, From: &lp.Lightpath, Lightpaths: []events.Lightpath{*to}})
		}
	}
	return steps, nil
}

func serve(ctx context.Context) error {
	c := client.Client{
		Server: cmp.Or(os.Getenv("FLEXTWIN_SERVER"), "http://127.0.0.1:7420"),
		Token:  os.Getenv("FLEXTWIN_TOKEN"),
		Branch: os.Getenv("FLEXTWIN_BRANCH"),
	}
	state, err := c.State(ctx, "")
	if err != nil {
		return err
	}
	fmt.Println("listening on", state.Branch)
	return c.RunPlanner(ctx, packer{}, state.Seq, func(v client.Verdict) {
		switch {
		case v.Rejection != nil:
			fmt.Println("refused:", v.Rejection.Detail)
		case v.Result.Proposed:
			fmt.Printf("plan %d waits for approval\n", v.Result.Plan)
		default:
			fmt.Printf("plan %d moves %d\n", v.Result.Plan, v.Result.Steps)
		}
	})
}

func simulate(ctx context.Context) error {
	network, _, err := networks.Load("nsfnet")
	if err != nil {
		return err
	}
	network.Grid.Slices = 64
	scenario := &sim.Scenario{Network: network, Traffic: sim.Traffic{
		Erlangs: []float64{45}, Requests: new(int64(10_000)), Size: sim.Size{Slices: []int{1, 4, 8}},
	}}
	without, err := sim.Run(ctx, scenario, sim.Options{})
	if err != nil {
		return err
	}
	with, err := sim.Run(ctx, scenario, sim.Options{NewPlanner: func() twin.Planner { return packer{} }})
	if err != nil {
		return err
	}
	before, after := without.Points[0], with.Points[0]
	fmt.Printf("blocking goes from %.2f%% to %.2f%%, by %d plans of which %d were rejected\n",
		100*before.Blocking, 100*after.Blocking, after.Plans.Submitted, after.Plans.Rejected)
	return nil
}

func main() {
	simulated := flag.Bool("simulate", false, "run in the simulator, and not against a server")
	flag.Parse()
	run := serve
	if *simulated {
		run = simulate
	}
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}
