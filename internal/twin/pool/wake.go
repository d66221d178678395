package pool

import (
	"math"
	"math/rand/v2"
	"time"
)

// Wake is how long a transponder takes from off to idle.
type Wake struct {
	Time time.Duration
	// Exponential makes Time a mean, as the thesis assumes.
	Exponential bool
}

// Ready appends the times at which some transponders that start to wake now will be idle. A draw
// depends on the pool's number, the time and how many are waking there already, and on nothing
// else, so a history that is decided again makes the same ones.
func (w Wake) Ready(times []int64, number int, p *Pool, now int64, count int) []int64 {
	for nth := len(p.Waking); nth < len(p.Waking)+count; nth++ {
		taken := w.Time.Microseconds()
		if w.Exponential {
			var bits rand.PCG
			const spread = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio, which parts neighbouring numbers
			bits.Seed(uint64(now)*spread, (uint64(number)<<32|uint64(nth))*spread)
			share := float64(bits.Uint64()>>11) / (1 << 53)
			taken = int64(math.Round(-math.Log1p(-share) * float64(taken)))
		}
		times = append(times, now+taken)
	}
	return times
}

// Watts is what one transponder draws in each state. One that is off draws nothing.
type Watts struct{ On, Idle, Waking float64 }

// Of returns what so many in each state draw. The numbers may be means.
func (w Watts) Of(on, idle, waking float64) float64 { return w.On*on + w.Idle*idle + w.Waking*waking }

// Draws returns the pool's watts.
func (p *Pool) Draws(w Watts) float64 {
	return w.Of(float64(p.On), float64(p.Idle), float64(len(p.Waking)))
}
