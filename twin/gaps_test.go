package twin_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

func TestASliceIsInAGapIfTheKernelGivesIt(t *testing.T) {
	network := twintest.Triangle()
	network.Grid.Slices, network.Links[1].Slices = 24, 20
	network.OffLimits = []events.Range{{FromTHz: 191.325, ToTHz: 191.35}}
	routes := [][]string{{"A", "B"}, {"B", "A"}, {"A", "B", "C"}, {"C", "A", "B"}, {"B", "C"}}
	random, now := rand.New(rand.NewPCG(1, 2)), time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	request := func() events.Request {
		route := routes[random.IntN(len(routes))]
		return events.Request{
			From: route[0], To: route[len(route)-1], Route: route, Slices: 1, FirstSlice: new(random.IntN(24)),
			Direction: []string{"", events.OneWay}[random.IntN(2)],
		}
	}
	r := kernel.Runner{State: state.New()}
	do := func(c events.Command) bool {
		decided, err := r.Do(now, "test", c)
		return err == nil && kernel.Refusal(kernel.Outcome(decided)) == nil
	}
	do(&events.ImportTopology{Network: network})
	do(&events.AddService{Request: events.Request{From: "A", Destinations: []string{"B", "C"}, Slices: 2}})
	do(&events.AddService{Request: events.Request{From: "B", To: "C", Slices: 3, Start: now.Add(time.Hour), Duration: events.Duration(time.Hour)}})
	twintest.Same(t, "the tree and the booking", len(r.State.View("").Lightpaths), 2)
	given := 0
	for turn := range 300 {
		if turn == 40 {
			do(twintest.Cut())
		}
		if turn == 80 {
			do((*events.RepairLink)(twintest.Cut()))
		}
		asked := request()
		inGap := slices.ContainsFunc(r.State.View("").Gaps(events.Lightpath{Route: asked.Route, Direction: asked.Direction}), func(gap twin.Slot) bool {
			return gap.FirstSlice <= *asked.FirstSlice && *asked.FirstSlice < gap.FirstSlice+gap.Slices
		})
		twintest.Same(t, fmt.Sprintf("whether slice %d of %v %s is given", *asked.FirstSlice, asked.Route, asked.Direction), do(&events.AddService{Request: asked}), inGap)
		if inGap {
			given++
		}
	}
	if given < 30 {
		t.Errorf("only %d slices were given", given)
	}
}
