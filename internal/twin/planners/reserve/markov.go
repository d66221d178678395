package reserve

import "flextwin/internal/twin/pool"

// Load is offered traffic in Erlang, by priority.
type Load struct {
	High float64 `json:"high"`
	Low  float64 `json:"low"`
}

// Steady is a pool in the long run.
type Steady struct {
	// BlockingHigh and BlockingLow are the shares of the time in which it has none for a priority.
	BlockingHigh, BlockingLow float64
	// On, Idle and Waking are mean numbers of transponders.
	On, Idle, Waking float64

	// allWaking is the part of BlockingHigh in which the whole reserve is waking.
	allWaking float64
}

// negligible is the probability below which the rest of a chain is left out, so that the cost of a
// pool follows its load and not its size.
const negligible = 1e-30

// Chain solves the Markov chain of one pool (Pagès 2014, Figure 5.7 and eqs. 5.16 to 5.21). wake is
// the mean wake-up, in holding times.
//
// A state is (m, n): m transponders are off or waking, and n idle. The thesis leaves out that a
// service may end while one is waking. That transition is in here, so the result is exact for any
// wake-up and at no more cost: m still grows only where n is k, so the flow across a cut gives
// p(m, k), and the rest of the level is a tridiagonal system.
func Chain(size, reserve int, offered Load, wake float64) Steady {
	if reserve == pool.AllOn {
		shared := Chain(size, 0, Load{Low: offered.High + offered.Low}, 0)
		return Steady{BlockingHigh: shared.BlockingLow, BlockingLow: shared.BlockingLow, On: float64(size)}
	}
	const instant = 1e-15
	k := min(reserve, size)
	c := chain{
		size: size, k: k, Load: offered, wakeRate: 1 / max(wake, instant),
		p: make([]float64, k+1), inflow: make([]float64, k+1), outRate: make([]float64, k+1),
	}
	c.p[k] = 1
	for m := size - k; m >= 0; m-- {
		c.solveLevel(m)
		mass, outflow := c.leaveLevel(m)
		c.p[k] = outflow / float64(size-(m-1)-k)
		total := c.total
		c.scale(1 / total)
		if mass < negligible*total {
			break
		}
	}
	return c.sum
}

// chain is a solution under way, from the empty pool on. Its probabilities lack a common factor.
type chain struct {
	size, k int
	Load
	wakeRate float64

	// p is the level in hand, and inflow what reaches it from the one before; both go by n.
	p, inflow, outRate []float64
	sum                Steady
	total              float64
}

// leaving returns the rates at which a state loses one of its m: to a request, and to the reserve.
func (c *chain) leaving(m, n int) (taken, woken float64) {
	if m > c.k-n {
		taken = c.Low
	}
	return taken, float64(min(m, c.k-n)) * c.wakeRate
}

// solveLevel finds p(m, n) from p(m, k). It eliminates without subtracting, so rare states keep
// their digits.
func (c *chain) solveLevel(m int) {
	leak := 0.0 // the rate at which a state is left for good, by way of those below it too
	for n := range c.k {
		ending := float64(c.size - m - n)
		if n > 0 {
			leak *= c.High / c.outRate[n-1]
			c.inflow[n] += (ending + 1) * c.inflow[n-1] / c.outRate[n-1]
		}
		taken, woken := c.leaving(m, n)
		leak += taken + woken
		c.outRate[n] = ending + leak
	}
	const huge = 1e100
	for n := c.k - 1; n >= 0; n-- {
		if c.p[n] = (c.inflow[n] + c.High*c.p[n+1]) / c.outRate[n]; c.p[n] > huge {
			c.scale(1 / huge)
		}
	}
}

// leaveLevel adds a level to the sums, and works out what flows from it to the next.
func (c *chain) leaveLevel(m int) (mass, outflow float64) {
	clear(c.inflow)
	c.sum.BlockingHigh += c.p[0]
	if m >= c.k {
		c.sum.allWaking += c.p[0]
	}
	for n, p := range c.p {
		mass += p
		c.sum.On += p * float64(c.size-m-n)
		c.sum.Idle += p * float64(n)
		c.sum.Waking += p * float64(min(m, c.k-n))
		if m <= c.k-n {
			c.sum.BlockingLow += p
		}
		taken, woken := c.leaving(m, n)
		c.inflow[n] += p * taken
		c.inflow[min(n+1, c.k)] += p * woken
		outflow += p * (taken + woken)
	}
	c.total += mass
	return mass, outflow
}

func (c *chain) scale(by float64) {
	for n := range c.p {
		c.p[n] *= by
		c.inflow[n] *= by
	}
	s := &c.sum
	for _, x := range []*float64{&s.BlockingHigh, &s.BlockingLow, &s.On, &s.Idle, &s.Waking, &s.allWaking, &c.total} {
		*x *= by
	}
}
