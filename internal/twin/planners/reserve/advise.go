package reserve

import (
	"slices"

	"flextwin/internal/twin/pool"
)

// mostAdvised bounds the search for a reserve.
const mostAdvised = 200

// Advice is the smallest reserve at which high priority meets a blocking target.
type Advice struct {
	Target float64 `json:"target"`
	// Met is false if no reserve does, because the pools are too small. The advice is then the
	// reserve that refuses the fewest requests of both priorities.
	Met bool `json:"met"`
	Option
	// Options has the reserves from 0 to one past the advice.
	Options       []Option `json:"options"`
	AllOnBlocking float64  `json:"all_on_blocking"`
	AllOnWatts    float64  `json:"all_on_watts"`
	// Warning says what the advice costs that its figures do not show.
	Warning string `json:"warning,omitempty"`
}

// Report is an advice with the traffic that it is for.
type Report struct {
	Advice
	Traffic Traffic `json:"traffic"`
}

// Option is what the model predicts for a reserve. Watts are those of the pools.
type Option struct {
	Reserve      int     `json:"idle_reserve"`
	BlockingHigh float64 `json:"blocking_high"`
	BlockingLow  float64 `json:"blocking_low"`
	Blocking     float64 `json:"blocking"`
	Watts        float64 `json:"watts"`
}

// Advise tries each reserve from 0 on. The network must have a pool.
func (n *Network) Advise(target float64, watts pool.Watts) Advice {
	most, allOn := min(slices.Max(n.Sizes), mostAdvised), n.Solve(pool.AllOn)
	a := Advice{Target: target, Met: n.Solve(most).BlockingHigh <= target, AllOnBlocking: allOn.Blocking, AllOnWatts: allOn.Draws(watts)}
	for k := 0; k <= most; k++ {
		o := n.Solve(k)
		a.Options = append(a.Options, Option{k, o.BlockingHigh, o.BlockingLow, o.Blocking, o.Draws(watts)})
		if k > 0 && (a.Met && a.BlockingHigh <= target || !a.Met && o.Blocking >= a.Blocking) {
			break
		}
		a.Option = a.Options[k]
	}
	if a.Reserve == 0 {
		a.Warning = "idle_reserve=0 refuses every request of high priority; keep at least 1 if any may come"
	}
	return a
}
