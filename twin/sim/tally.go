package sim

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
)

// tally is what was seen in one run, or in one batch of it. Its size is fixed by the scenario.
type tally struct {
	classes       []share
	high          share
	offered, lost float64 // bandwidth
	reasons       map[events.Reason]int64
	hops          int64
	moves         int64 // made to admit requests
	samples       int64
	used, scatter float64 // sums of the samples' utilization and fragmentation
	cuts          int64
	hit, restored int64
	heldSeconds   float64
	darkSeconds   float64
	energy        energyUsed
	plans         Plans
}

// share counts requests.
type share struct{ requests, refused int64 }

func newTally(classes int) *tally {
	return &tally{classes: make([]share, classes), reasons: map[events.Reason]int64{}}
}

func (t *tally) count(o *offer) {
	t.classes[o.class].requests++
	t.offered += o.bandwidth
	if o.high {
		t.high.requests++
	}
}

func (t *tally) accept(o *offer, hops int) {
	t.count(o)
	t.hops += int64(hops)
}

func (t *tally) refuse(o *offer, reason events.Reason) {
	t.count(o)
	t.classes[o.class].refused++
	t.lost += o.bandwidth
	t.reasons[reason]++
	if o.high {
		t.high.refused++
	}
}

// sample looks at the spectrum as a request finds it. Poisson arrivals see time averages.
func (t *tally) sample(s *state.Reader) {
	t.samples++
	t.used += s.Load()
	t.scatter += s.Fragmentation()
}

func (t *tally) all() (sum share) {
	for _, c := range t.classes {
		sum.requests, sum.refused = sum.requests+c.requests, sum.refused+c.refused
	}
	return sum
}

func (t *tally) low() share {
	all := t.all()
	return share{all.requests - t.high.requests, all.refused - t.high.refused}
}
