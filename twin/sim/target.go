package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"flextwin/events"
)

// Target is the load at which a policy blocks a given share of requests.
type Target struct {
	Label    string  `json:"label"`
	Blocking float64 `json:"blocking"`
	// Found is false where no load gives that blocking, and Detail then says why.
	Found   bool    `json:"found"`
	Erlangs float64 `json:"erlangs"`
	// CI95 is the interval of the blocking near that load, carried over by the curve's slope.
	CI95   float64 `json:"ci95"`
	Detail string  `json:"detail,omitempty"`
}

const (
	// maxProbes bounds a search. It can double or halve a load a dozen times and still close in.
	maxProbes = 24
	// narrow is the ratio of loads between which blocking is as good as a power of the load, and
	// which is still wide enough for a slope that is more than noise.
	narrow = 1.1
)

// search closes in on a target from the nearest points on either side of it.
type search struct {
	target       float64
	below, above *Point
	probes       int
}

func (s *search) add(p *Point) {
	if p.Blocking < s.target && (s.below == nil || p.Erlangs > s.below.Erlangs) {
		s.below = p
	} else if p.Blocking >= s.target && (s.above == nil || p.Erlangs < s.above.Erlangs) {
		s.above = p
	}
}

// next returns the load to try, or zero if the search is over.
func (s *search) next() float64 {
	switch {
	case s.probes == maxProbes:
		return 0
	case s.above == nil:
		return s.below.Erlangs * 2
	case s.below == nil && s.above.Reasons[events.ReasonSpectrum]+s.above.Reasons[events.ReasonTransponders] == 0:
		return 0 // less load would not help
	case s.below == nil:
		return s.above.Erlangs / 2
	case s.above.Erlangs <= s.below.Erlangs*narrow:
		return 0
	}
	return math.Sqrt(s.below.Erlangs * s.above.Erlangs)
}

func (s *search) result() Target {
	low, high := s.below, s.above
	if low == nil || high == nil {
		last := cmp.Or(low, high)
		return Target{Label: last.Label, Blocking: s.target,
			Detail: fmt.Sprintf("blocking is still %.3g%% at %.4g Erlang", 100*last.Blocking, last.Erlangs)}
	}
	t := Target{Label: low.Label, Blocking: s.target}
	if low.Refused == 0 || high.Erlangs <= low.Erlangs {
		t.Detail = fmt.Sprintf("it is near %.4g Erlang, but too few requests are refused there to tell; raise traffic.requests", high.Erlangs)
		return t
	}
	power := math.Log(high.Blocking/low.Blocking) / math.Log(high.Erlangs/low.Erlangs)
	t.Found, t.Erlangs = true, low.Erlangs*math.Pow(s.target/low.Blocking, 1/power)
	t.CI95 = t.Erlangs * max(low.CI95/low.Blocking, high.CI95/high.Blocking) / power
	return t
}

// findTargets runs the searches of all policies side by side, starting from the swept points.
func (w *sweep) findTargets(ctx context.Context, points []Point) ([]Target, error) {
	searches := slices.Repeat([]search{{target: *w.TargetBlocking}}, len(w.starts))
	for i := range points {
		searches[i%len(searches)].add(&points[i])
	}
	for {
		var probes []cell
		for policy := range searches {
			if erlangs := searches[policy].next(); erlangs > 0 && w.Traffic.validateLoad("", erlangs) == nil {
				probes = append(probes, cell{policy, erlangs})
			}
		}
		if len(probes) == 0 {
			break
		}
		samples, err := w.run(ctx, probes)
		if err != nil {
			return []Target{}, err
		}
		for i, c := range probes {
			searches[c.policy].probes++
			searches[c.policy].add(new(w.summarize(c, samples[i])))
		}
	}
	targets := make([]Target, len(searches))
	for i := range searches {
		targets[i] = searches[i].result()
	}
	return targets, nil
}
