package reproduce

import (
	"context"
	"fmt"
	"math"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/twin/sim"
)

// online is section 3.4.1. The thesis's text gives only what batches of 10 gain over batches of 1.
func (v vonStudy) online(ctx context.Context, r *Report) error {
	const runs = 4
	file, _ := networkfile.Builtin("eon16")
	file.Network.Grid.Slices = 40
	for _, c := range []struct{ erlangs, gain float64 }{{40, 0.35}, {50, 1.3}} {
		var balanced [2]sim.Point
		for i, batch := range []int{1, 10} {
			result, err := sim.Run(ctx, &sim.Scenario{
				Network: file.Network, Runs: new(runs),
				Policy: events.Settings{"k": "10", "order": "hops"}, Policies: []events.Settings{{"vnet_balance": "on"}, {"vnet_balance": "off"}},
				Traffic: sim.Traffic{
					Erlangs: []float64{c.erlangs}, Requests: &v.requests, Warmup: new(int64(500)),
					Size: sim.Size{Slices: []int{1, 1, 1, 1, 2}}, VNets: &sim.VNetTraffic{Batch: &batch},
				},
			}, sim.Options{Workers: v.options.Workers})
			if err != nil {
				return err
			}
			name := fmt.Sprintf("online, %v Erlang, batches of %d", c.erlangs, batch)
			r.addBlocking(name+", balanced", nil, result.Points[0])
			r.addBlocking(name+", shortest first", nil, result.Points[1])
			balanced[i] = result.Points[0]
		}
		r.addBeside(fmt.Sprintf("online, %v Erlang, balanced", c.erlangs), "gain of batches, points", c.gain,
			Value{100 * (balanced[0].Blocking - balanced[1].Blocking), 100 * math.Hypot(balanced[0].CI95, balanced[1].CI95)})
	}
	r.Notes = append(r.Notes, fmt.Sprintf("Online: opaque networks on EON16 with 40 wavelengths and 10 routes a link, %d runs of %d requests. "+
		"A batch is put in the order that embeds the most, where the thesis solves an ILP.", runs, v.requests))
	return nil
}
