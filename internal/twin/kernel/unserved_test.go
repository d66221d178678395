package kernel_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// With much power and no margin, a place that restoration has found often no longer does when its step comes.
func TestDownImpliesUnservedAmongLitChannels(t *testing.T) {
	t.Parallel()
	for seed := range uint64(150) {
		random, network := rand.New(rand.NewPCG(seed, 0)), twintest.NewMixer(seed).Network()
		if network.Opaque || network.Domains != nil {
			continue
		}
		network.Equipment = &events.Equipment{Load: events.Load{PowerDBm: float64(5 + random.IntN(5))}}
		r, started := kernel.Runner{State: state.New()}, &events.PlanStarted{}
		r.Emit = func(e events.Event) error {
			switch data := e.Data.(type) {
			case *events.PlanStarted:
				started = data
			case *events.PlanCompleted:
				return twintest.CheckUnserved(r.State.View(""), started)
			}
			return nil
		}
		do := func(c events.Command) {
			if _, err := r.Do(epoch, "test", c); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		do(&events.ImportTopology{Network: network})
		do(&events.SetPolicy{Policy: events.Settings{"reach": "gsnr", "gsnr_load": "lit", "gsnr_margin": "0", "orders": "2", "max_parts": events.Setting(fmt.Sprint(1 + seed%2))}})
		for i := range 30 {
			ends := random.Perm(len(network.Nodes))
			do(&events.AddService{Request: events.Request{
				ID: fmt.Sprint("s", i), From: network.Nodes[ends[0]].Name, To: network.Nodes[ends[1]].Name, Gbps: float64(100 * (1 + random.IntN(3))),
			}})
		}
		for _, l := range r.State.Graph.Links {
			do(&events.FailLink{LinkRef: events.LinkRef{Link: l.ID}})
			do(&events.RepairLink{LinkRef: events.LinkRef{Link: l.ID}})
		}
	}
}
