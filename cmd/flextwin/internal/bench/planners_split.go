package bench

import (
	"context"
	"strconv"

	"flextwin/cmd/flextwin/internal/splitstudy"
	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/planners/split"
	"flextwin/internal/twin/state"
)

func (l *lattice) multicastRequest(*state.Tx) (events.Command, error) { return l.nearRequest(4), nil }

// nearRequest has its destinations within two links of the source each way, since a tree
// across the loaded lattice would hardly ever fit.
func (l *lattice) nearRequest(destinations int) *events.AddService {
	row, column := l.random.IntN(l.rows-4), l.random.IntN(l.columns-4)
	var nodes []string
	for _, cell := range l.random.Perm(25)[:1+destinations] {
		nodes = append(nodes, strconv.Itoa((row+cell/5)*l.columns+column+cell%5))
	}
	return &events.AddService{Request: events.Request{From: nodes[0], Destinations: nodes[1:], Gbps: 100}}
}

// splitHeuristics times them in the thesis's own settings, with the drawing of each request, its
// set-up and its release. The aims are a hundredth of the thesis's times.
func splitHeuristics(ctx context.Context, o PlannerOptions) (figures []Figure, err error) {
	o.Progress("Timing the heuristics of split spectrum")
	rsa, rsmla := splitstudy.RSA(splitstudy.DT, 320, 70), splitstudy.RSMLA(splitstudy.DT, 320, 110)
	for _, c := range []struct {
		name    string
		setting *splitstudy.Setting
		place   splitstudy.Placer
		aimUS   float64
	}{
		{"fewest parts", rsa, splitstudy.Heuristic((*split.Planner).Fewest, splitstudy.Limits(1)), 15},
		{"H-SSRSA", rsa, splitstudy.Heuristic((*split.Planner).HSSRSA, splitstudy.Limits(1)), 15},
		{"H-SSRSMLA, one route", rsmla, splitstudy.Heuristic((*split.Planner).HSSRSMLA, splitstudy.Limits(1)), 140},
		{"H-SSRSMLA, three routes", rsmla, splitstudy.Heuristic((*split.Planner).HSSRSMLA, splitstudy.Limits(3)), 140},
	} {
		seconds, err := timePlacer(ctx, c.setting, c.place, c.place, 1000*o.Triggers)
		if err != nil {
			return nil, err
		}
		figures = append(figures, figure("DT, 320 slices: "+c.name+", mean", 1e6*seconds, "µs").atMost(c.aimUS))
	}
	return figures, nil
}

func splitModels(ctx context.Context, o PlannerOptions) ([]Figure, error) {
	if _, err := (cbc.Solver{}).Find(); err != nil {
		o.Progress("Leaving out SSRSA and SSRSMLA: " + err.Error())
		return nil, nil
	}
	o.Progress("Timing SSRSA and SSRSMLA")
	limits, unseen := splitstudy.Limits(3), func(*split.Solution) {}
	rsa, err := timePlacer(ctx, splitstudy.RSA(splitstudy.DT, 160, 25), splitstudy.Heuristic((*split.Planner).HSSRSA, limits),
		splitstudy.Exact(ctx, split.SSRSA, cbc.Solver{}, limits, unseen), 10*o.Triggers)
	if err != nil {
		return nil, err
	}
	rsmla, err := timePlacer(ctx, splitstudy.RSMLA(splitstudy.DT, 160, 45), splitstudy.Heuristic((*split.Planner).HSSRSMLA, limits),
		splitstudy.Exact(ctx, split.SSRSMLA, cbc.Solver{}, limits, unseen), max(1, o.Triggers/2))
	return []Figure{figure("DT, 160 slices: SSRSA, mean", 1000*rsa, "ms"), figure("DT, 160 slices: SSRSMLA, mean", 1000*rsmla, "ms")}, err
}

// timePlacer returns the seconds for one request, on a network that another placer has filled.
func timePlacer(ctx context.Context, s *splitstudy.Setting, warmup, place splitstudy.Placer, requests int) (float64, error) {
	run, err := s.Start(ctx, warmup)
	if err != nil {
		return 0, err
	}
	seconds, err := timed(func() error {
		_, err := run.Play(ctx, requests, place)
		return err
	})
	return seconds / float64(requests), err
}
