package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// A plain lightpath is squeezed by rmsa.Widest. Those who place the other kinds know only whole
// requests, so they are asked for lower rates.

// maySqueeze reports whether laying a service out at a lower rate can do what rmsa.Widest cannot.
// Light-trees, chains and virtual networks carry their whole rate or nothing.
func maySqueeze(s *state.Reader, a *resolvedRequest) bool {
	switch kindOf(s, a) {
	case virtual, multicast, chained:
		return false
	case plain:
		return !a.Protect && (mayRegenerate(s) || maySplit(s) && s.Graph.FixedRates)
	}
	return true
}

// squeeze lays a service out anew at the highest rate that fits, of those between what it gets and what is asked.
func squeeze(s *state.Reader, svc *state.Service, a *resolvedRequest, lacking events.Reason) (best offer, found bool) {
	if lacking != events.ReasonSpectrum && lacking != events.ReasonReach || a.Gbps == 0 {
		return best, false
	}
	// What carries one rate carries a lower one too, so the search can halve them. The lowest comes
	// first: on a full network nothing fits.
	rates := ratesBetween(s, svc.ServedGbps(), a.Gbps)
	for i := 0; len(rates) > 0; i = len(rates) / 2 {
		less := *a
		less.Gbps, less.demand.Gbps = rates[i], rates[i]
		if o := placeLess(s, svc, &less); o.reason == "" {
			best, found, rates = o, true, rates[i+1:]
		} else {
			rates = rates[:i]
		}
	}
	return best, found
}

// placeLess is restoreService, but for parts: those that have light are no share of a lower rate.
func placeLess(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	if kindOf(s, a) == inParts {
		return placeAgain(s, svc, a)
	}
	return restoreService(s, svc, a)
}

// mostSummed bounds the parts whose fixed rates are added up, as their sums grow fast.
const mostSummed = 8

// ratesBetween returns, in rising order, the rates above one and below another that fill a slot, or some parts.
func ratesBetween(s *state.Reader, low, high float64) (rates []float64) {
	grid := s.Graph.Grid
	for parts, sums := 0, []float64{0}; parts < min(s.Policy.Split.MaxParts, mostSummed); parts++ {
		for _, m := range s.Graph.Modes {
			for _, sum := range sums {
				if m.Gbps > 0 && sum+m.Gbps < high {
					rates = append(rates, sum+m.Gbps)
				}
			}
		}
		slices.Sort(rates)
		rates = slices.Compact(rates)
		sums = slices.Clone(rates[:min(len(rates), events.MaxSlices)])
	}
	for _, m := range s.Graph.Modes {
		for width := 1; m.Gbps == 0 && width <= grid.Slices && grid.Holds(width, m) < high; width++ {
			rates = append(rates, grid.Holds(width, m))
		}
	}
	slices.Sort(rates)
	return slices.DeleteFunc(slices.Compact(rates), func(gbps float64) bool { return gbps <= low })
}
