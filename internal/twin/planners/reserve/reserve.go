// Package reserve predicts what a reserve of idle transponders costs and saves, after Pagès 2014,
// section 5.2.1, and finds the smallest that meets a blocking target.
package reserve

import (
	"math"
	"slices"

	"flextwin/internal/twin/pool"
)

// Network is pools, and the traffic that is offered to them.
type Network struct {
	Sizes []int
	Flows []Flow
	// Wake is the mean wake-up, in holding times.
	Wake float64
	// Standing counts transponders beside those of Sizes, which are in use for good.
	Standing int
	// Ends is 2 where each pool stands for both ends of a link. Zero means 1.
	Ends int
	// Independent leaves out that pools wake and fill together, as the thesis does.
	Independent bool
}

// Flow is requests that each take one transponder from the same pools, listed along their route.
type Flow struct {
	Pools []int
	Load
}

// Outcome is a network in the long run.
type Outcome struct {
	// Steady has the shares of requests that are refused, and the sums of the pools' means.
	Steady
	Blocking float64
}

// Solve finds the reduced-load fixed point (section 5.2.1.3): pools are taken to refuse
// independently, and each is offered what the others let through. Each priority is thinned by its
// own blocking, where eqs. 5.30 and 5.33 thin both by one.
func (n *Network) Solve(reserve int) Outcome {
	const (
		tolerance = 1e-10
		rounds    = 500
	)
	pools, offered := make([]Steady, len(n.Sizes)), make([]Load, len(n.Sizes))
	leaderOf, order := n.leaders()
	for round := range rounds {
		change, reaching := 0.0, n.thin(pools)
		for _, i := range order {
			thinned := reaching[i]
			if o := &offered[i]; round == 0 {
				*o = thinned
			} else {
				// Half steps, because whole ones can swing for ever in an overloaded network.
				*o = Load{(o.High + thinned.High) / 2, (o.Low + thinned.Low) / 2}
			}
			next := Chain(n.Sizes[i], reserve, offered[i], n.Wake)
			if leader := leaderOf[i]; leader != i {
				next = next.behind(pools[leader], n.Sizes[leader] == n.Sizes[i], reserve)
			}
			change = max(change, math.Abs(next.BlockingHigh-pools[i].BlockingHigh), math.Abs(next.BlockingLow-pools[i].BlockingLow))
			pools[i] = next
		}
		if change < tolerance {
			break
		}
	}
	return n.sum(pools, n.overlaps(reserve, pools, offered), n.fillings(reserve, pools, offered))
}

// thin returns what reaches each pool (eq. 5.34).
func (n *Network) thin(pools []Steady) []Load {
	offered := make([]Load, len(pools))
	for _, f := range n.Flows {
		for _, i := range f.Pools {
			high, low := f.blocking(pools, i)
			offered[i].High += f.High * (1 - high)
			offered[i].Low += f.Low * (1 - low)
		}
	}
	return offered
}

// blocking is that of a flow's pools but some (eq. 5.26), summed so that a rare one keeps its digits.
func (f *Flow) blocking(pools []Steady, except ...int) (high, low float64) {
	for _, i := range f.Pools {
		if !slices.Contains(except, i) {
			high += (1 - high) * pools[i].BlockingHigh
			low += (1 - low) * pools[i].BlockingLow
		}
	}
	return high, low
}

func (n *Network) sum(pools []Steady, overlaps map[pair]float64, fillings map[pair]filling) (o Outcome) {
	var offered, lost Load
	for _, f := range n.Flows {
		high, low := f.blocking(pools)
		passesHigh, passesLow := 1-high, 1-low
		for p := range f.neighbours {
			high, low = high-passesHigh*(overlaps[p]+fillings[p].high), low-passesLow*fillings[p].low
		}
		for _, i := range f.Pools {
			high, low = max(high, pools[i].BlockingHigh), max(low, pools[i].BlockingLow)
		}
		offered, lost = Load{offered.High + f.High, offered.Low + f.Low}, Load{lost.High + f.High*high, lost.Low + f.Low*low}
	}
	o.BlockingHigh, o.BlockingLow = share(lost.High, offered.High), share(lost.Low, offered.Low)
	o.Blocking = share(lost.High+lost.Low, offered.High+offered.Low)
	ends := float64(max(n.Ends, 1))
	o.On = ends * float64(n.Standing)
	for _, p := range pools {
		o.On, o.Idle, o.Waking = o.On+ends*p.On, o.Idle+ends*p.Idle, o.Waking+ends*p.Waking
	}
	return o
}

// Draws returns the mean watts (eq. 5.22).
func (s Steady) Draws(w pool.Watts) float64 { return w.Of(s.On, s.Idle, s.Waking) }

func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
