package sim_test

import (
	"context"
	"fmt"
	"log"

	"flextwin/adapters/networks"
	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/sim"
)

// Two policies meet the same arrivals.
func ExampleRun() {
	network, _, err := networks.Load("nsfnet")
	if err != nil {
		log.Fatal(err)
	}
	result, err := sim.Run(context.Background(), &sim.Scenario{
		Network:  network,
		Traffic:  sim.Traffic{Erlangs: []float64{400}, Requests: new(int64(50_000)), Size: sim.Size{Slices: []int{2, 4, 8}}},
		Policies: []events.Settings{{"fit": "first"}, {"fit": "random"}},
	}, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points {
		fmt.Printf("%s blocks %.0f%%\n", p.Label, 100*p.Blocking)
	}
	// Output:
	// fit=first blocks 3%
	// fit=random blocks 6%
}

// viaBonn admits over Bonn what the policy has refused.
type viaBonn struct{}

func (viaBonn) Name() string { return "via-bonn" }

func (viaBonn) Wakes(e events.Event) bool {
	_, refused := e.Data.(*events.ServiceRefused)
	return refused
}

func (viaBonn) Plan(_ context.Context, state *twin.View, trigger events.Event) ([]events.Step, error) {
	request := trigger.Data.(*events.ServiceRefused).Request
	detour := events.Lightpath{Route: []string{request.From, "Bonn", request.To}, Slices: request.Slices}
	for _, gap := range state.Gaps(detour) {
		if gap.Slices >= detour.Slices {
			detour.FirstSlice = gap.FirstSlice
			return []events.Step{{Op: events.OpAdd, Request: &request, Lightpaths: []events.Lightpath{detour}}}, nil
		}
	}
	return nil, nil
}

// triangle offers traffic from Kiel to Ulm, and lets the policy try the direct link alone.
func triangle() *sim.Scenario {
	return &sim.Scenario{
		Network: events.Network{Grid: events.Grid{Slices: 4}, Links: []events.Link{
			{A: "Kiel", B: "Ulm", KM: 700}, {A: "Kiel", B: "Bonn", KM: 450}, {A: "Bonn", B: "Ulm", KM: 400},
		}},
		Traffic: sim.Traffic{
			Erlangs: []float64{5}, Requests: new(int64(5000)), Size: sim.Size{Slices: []int{1}}, Matrix: []sim.Flow{{From: "Kiel", To: "Ulm"}},
		},
		Policy: events.Settings{"k": "1"},
	}
}

func ExampleRun_planner() {
	for _, options := range []sim.Options{{}, {NewPlanner: func() twin.Planner { return viaBonn{} }}} {
		result, err := sim.Run(context.Background(), triangle(), options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.0f%%\n", 100*result.Points[0].Blocking)
	}
	// Output:
	// 38%
	// 6%
}
