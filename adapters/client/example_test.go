package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"slices"

	"flextwin/adapters/client"
	"flextwin/events"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// triangle returns a new branch with three nodes, 16 slices, and the service s1 from Kiel to Ulm.
func triangle(ctx context.Context, name string) client.Client {
	server := client.Client{Server: os.Getenv("FLEXTWIN_SERVER"), Actor: "ana"}
	c := server.On(name)
	network := events.Network{Grid: events.Grid{Slices: 16}, Links: []events.Link{
		{A: "Kiel", B: "Ulm", KM: 700}, {A: "Kiel", B: "Bonn", KM: 450}, {A: "Bonn", B: "Ulm", KM: 400},
	}}
	if err := errors.Join(
		server.Do(ctx, &events.CreateBranch{Name: name}, nil),
		c.Do(ctx, &events.ImportTopology{Network: network}, nil),
		c.Do(ctx, &events.AddService{Request: events.Request{ID: "s1", From: "Kiel", To: "Ulm", Gbps: 400}}, nil),
	); err != nil {
		log.Fatal(err)
	}
	return c
}

var cut = &events.FailLink{LinkRef: events.LinkRef{A: "Kiel", B: "Ulm"}}

func ExampleClient_Do() {
	ctx := context.Background()
	c := triangle(ctx, "do")

	var added events.ServiceResult
	if err := c.Do(ctx, &events.AddService{Request: events.Request{From: "Kiel", To: "Ulm", Gbps: 200}}, &added); err != nil {
		log.Fatal(err)
	}
	fmt.Println(added.Lightpaths[0])

	err := c.Do(ctx, &events.AddService{Request: events.Request{From: "Kiel", To: "Ulm", Slices: 12, Route: []string{"Kiel", "Ulm"}}}, nil)
	if problem, ok := errors.AsType[*events.Problem](err); ok {
		fmt.Println(problem.Status, problem.Reason)
	}
	// Output:
	// Kiel – Ulm, slices 4–5
	// refused spectrum
}

func ExampleClient_State() {
	ctx := context.Background()
	c := triangle(ctx, "state")
	if err := c.Do(ctx, cut, nil); err != nil {
		log.Fatal(err)
	}
	for _, at := range []events.Point{"2", ""} { // after the second event, and now
		state, err := c.State(ctx, at)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(state.Lightpaths[0].Route, state.Services[0].Status)
	}
	// Output:
	// [Kiel Ulm] up
	// [Kiel Bonn Ulm] up
}

func ExampleClient_Audit() {
	ctx := context.Background()
	c := triangle(ctx, "audit")
	if err := c.Do(ctx, cut, nil); err != nil {
		log.Fatal(err)
	}
	for entry, err := range c.Audit(ctx, audit.Filter{Service: "s1"}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(entry.Seq, entry.Type, "by", entry.Actor)
	}
	// Output:
	// 2 service.added by ana
	// 3 link.failed by ana
	// 5 lightpath.moved by planner:restoration
}

func ExampleClient_Why() {
	ctx := context.Background()
	story, err := triangle(ctx, "why").Why(ctx, "s1")
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range story.Lines {
		fmt.Printf("%d: %.40s…\n", line.Seq, line.Text)
	}
	// Output:
	// 2: ana asked for 400 Gb/s from Kiel to Ulm.…
}

func ExampleClient_Follow() {
	ctx := context.Background()
	c := triangle(ctx, "follow")
	go func() {
		if err := c.Do(ctx, cut, nil); err != nil {
			log.Fatal(err)
		}
	}()
	for entry, err := range c.Follow(ctx, 2) {
		if err != nil {
			log.Fatal(err)
		}
		event, err := entry.Event()
		if err != nil {
			log.Fatal(err)
		}
		switch data := event.Data.(type) {
		case *events.LinkFailed:
			fmt.Println(data.Link, "takes down", data.Services)
		case *events.LightpathMoved:
			fmt.Println(data.Service, "moves to", data.To)
			return
		}
	}
	// Output:
	// Kiel-Ulm takes down [s1]
	// s1 moves to Kiel – Bonn – Ulm, slices 0–3
}

// viaBonn restores a cut lightpath over Bonn, in the highest slot that is free.
type viaBonn struct{}

func (viaBonn) Name() string { return "via-bonn" }

func (viaBonn) Wakes(e events.Event) bool {
	_, isCut := e.Data.(*events.LinkFailed)
	return isCut
}

func (viaBonn) Plan(_ context.Context, state *twin.View, _ events.Event) ([]events.Step, error) {
	for _, lp := range state.Lightpaths {
		to := events.Lightpath{ID: lp.ID, Route: []string{"Kiel", "Bonn", "Ulm"}, Slices: lp.Slices, Mode: lp.Mode}
		for _, gap := range slices.Backward(state.Gaps(to)) {
			if lp.Status == events.Down && gap.Slices >= to.Slices {
				to.FirstSlice = gap.FirstSlice + gap.Slices - to.Slices
				return []events.Step{{Op: events.OpMove, Service: lp.Service, Lightpaths: []events.Lightpath{to}}}, nil
			}
		}
	}
	return nil, nil
}

func ExampleClient_RunPlanner() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	c := triangle(ctx, "planner")
	if err := errors.Join(c.Do(ctx, &events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, nil), c.Do(ctx, cut, nil)); err != nil {
		log.Fatal(err)
	}
	err := c.RunPlanner(ctx, viaBonn{}, 0, func(v client.Verdict) {
		fmt.Printf("event %d: %s; carried out: %t\n", v.Plan.Trigger, v.Plan.Steps[0], v.Result != nil)
		stop()
	})
	fmt.Println(err)
	// Output:
	// event 4: move s1 to Kiel – Bonn – Ulm, slices 12–15; carried out: true
	// context canceled
}

func ExampleClient_Call() {
	ctx := context.Background()
	var policy events.PolicyResult
	if err := triangle(ctx, "call").Call(ctx, http.MethodGet, "policy", nil, nil, &policy); err != nil {
		log.Fatal(err)
	}
	fmt.Println(policy.Policy["fit"])
	// Output: first
}
