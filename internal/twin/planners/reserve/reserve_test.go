package reserve

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"flextwin/internal/twin/pool"
)

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want+1e-12) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// byTheRules builds the chain from what a pool.Pool does, and solves it as any linear system.
func byTheRules(t *testing.T, size, reserve int, offered Load, wake float64) (s Steady) {
	settled := func(p pool.Pool, inUse int, high bool) pool.Pool {
		p, need := p.Clone(), pool.Need{InUse: inUse, High: high, Reserve: reserve}
		for next, owed := p.Next(need, 0); owed; next, owed = p.Next(need, 0) {
			p.Do(next, 0, pool.Wake{Time: 1e9}.Ready(nil, 0, &p, 0, next.Count))
		}
		return p
	}
	states, index := []pool.Pool{settled(pool.Pool{On: size}, 0, false)}, map[[2]int]int{}
	index[[2]int{0, states[0].Idle}] = 0
	rates := map[[2]int]float64{}
	for from := 0; from < len(states); from++ {
		p := states[from]
		lead := func(rate float64, to pool.Pool) {
			key := [2]int{to.On, to.Idle}
			if _, known := index[key]; !known {
				index[key], states = len(states), append(states, to)
			}
			rates[[2]int{index[key], from}] += rate
			rates[[2]int{from, from}] -= rate
		}
		if p.Available(p.On, true) > 0 {
			lead(offered.High, settled(p, p.On+1, true))
		}
		if p.Available(p.On, false) > 0 {
			lead(offered.Low, settled(p, p.On+1, false))
		}
		if p.On > 0 {
			lead(float64(p.On), settled(p, p.On-1, false))
		}
		if len(p.Waking) > 0 {
			woken := p.Clone()
			woken.Waking[0] = 0
			lead(float64(len(p.Waking))/wake, settled(woken, p.On, false))
		}
	}
	n := len(states)
	balance, right := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for at, rate := range rates {
		balance.Set(at[0], at[1], rate)
	}
	for i := range n {
		balance.Set(0, i, 1)
	}
	right.SetVec(0, 1)
	var solved mat.VecDense
	if err := solved.SolveVec(balance, right); err != nil {
		t.Fatal(err)
	}
	for i, p := range states {
		x := solved.AtVec(i)
		s.On, s.Idle, s.Waking = s.On+x*float64(p.On), s.Idle+x*float64(p.Idle), s.Waking+x*float64(len(p.Waking))
		if p.Available(p.On, true) == 0 {
			s.BlockingHigh += x
		}
		if p.Available(p.On, false) == 0 {
			s.BlockingLow += x
		}
	}
	return s
}

func TestTheChainIsThatOfThePoolsRules(t *testing.T) {
	for _, reserve := range []int{0, 1, 2, 5, 12, 20} {
		for _, wake := range []float64{0.001, 0.3, 5} {
			offered := Load{4, 3}
			got, want := Chain(12, reserve, offered, wake), byTheRules(t, 12, reserve, offered, wake)
			near(t, "high blocking", got.BlockingHigh, want.BlockingHigh, 1e-7)
			near(t, "low blocking", got.BlockingLow, want.BlockingLow, 1e-7)
			near(t, "on", got.On, want.On, 1e-7)
			near(t, "idle", got.Idle, want.Idle, 1e-7)
			near(t, "waking", got.Waking, want.Waking, 1e-7)
		}
	}
}

func TestEquation511WithNoWakeUp(t *testing.T) {
	// Three transponders, one in reserve, one Erlang of each: 1 : 2 : 2 : 2/3 from none on to all.
	s := Chain(3, 1, Load{1, 1}, 0)
	near(t, "high blocking", s.BlockingHigh, 2.0/17, 1e-9)
	near(t, "low blocking", s.BlockingLow, 8.0/17, 1e-9)
	near(t, "all on, by Erlang's formula", Chain(3, pool.AllOn, Load{1, 1}, 0.1).BlockingHigh, 4.0/19, 1e-9)
}

func TestLargePoolsKeepTheirDigits(t *testing.T) {
	for _, c := range []struct {
		size, reserve int
		offered       Load
	}{{1_000_000, 3, Load{5000, 5000}}, {2000, 1000, Load{1e5, 1e5}}, {0, 1, Load{1, 1}}, {5, 2, Load{}}} {
		s := Chain(c.size, c.reserve, c.offered, 0.01)
		near(t, "on, by Little's law", s.On, c.offered.High*(1-s.BlockingHigh)+c.offered.Low*(1-s.BlockingLow), 1e-6)
	}
}

func TestEachPriorityIsThinnedByItsOwnBlocking(t *testing.T) {
	n := Network{Sizes: []int{6, 6}, Flows: []Flow{{[]int{0, 1}, Load{3, 30}}}, Wake: 0.01, Independent: true}
	o := n.Solve(2)
	high, low := math.Sqrt(1-o.BlockingHigh), math.Sqrt(1-o.BlockingLow) // what one pool lets through
	one := Chain(6, 2, Load{3 * high, 30 * low}, 0.01)
	near(t, "high", 1-one.BlockingHigh, high, 1e-8)
	near(t, "low", 1-one.BlockingLow, low, 1e-8)
}

func TestPoolsThatWakeTogetherRefuseTogether(t *testing.T) {
	// The later of two exponential wake-ups takes one and a half, not two.
	n := Network{Sizes: []int{50, 50}, Flows: []Flow{{[]int{0, 1}, Load{High: 1}}}, Wake: 1e-4}
	near(t, "blocking", n.Solve(1).BlockingHigh, 1.5e-4, 0.01)
	n.Independent = true
	near(t, "blocking of independent pools", n.Solve(1).BlockingHigh, 2e-4, 0.01)
}

func TestPoolsWithTheSameFlowsRunOutTogether(t *testing.T) {
	offered := Load{0.5, 0.5}
	for _, sizes := range [][]int{{4, 4}, {5, 4}} {
		n := Network{Sizes: sizes, Flows: []Flow{{[]int{0, 1}, Load{0.25, 0.25}}, {[]int{1, 0}, Load{0.25, 0.25}}}}
		near(t, "all on, by Erlang's formula", n.Solve(pool.AllOn).Blocking, 1.0/65, 1e-8)
		got, one := n.Solve(1), Chain(4, 1, offered, 0)
		near(t, "high", got.BlockingHigh, one.BlockingHigh, 1e-8)
		near(t, "low", got.BlockingLow, one.BlockingLow, 1e-8)
		near(t, "on", got.On, 2*one.On, 1e-8)
	}
}

func TestAdvice(t *testing.T) {
	watts := pool.Watts{On: 351, Idle: 18, Waking: 9}
	n := Network{Sizes: []int{32}, Flows: []Flow{{[]int{0}, Load{9, 9}}}, Wake: 0.01}
	for _, target := range []float64{0.1, 1e-3, 1e-6} {
		a := n.Advise(target, watts)
		if !a.Met || a.BlockingHigh > target || a.Options[a.Reserve-1].BlockingHigh <= target || len(a.Options) != a.Reserve+2 {
			t.Errorf("for %v: %+v", target, a)
		}
	}
	n.Sizes[0] = 8
	if a := n.Advise(1e-3, watts); a.Met || a.Reserve != 1 || a.AllOnWatts != 8*351 {
		t.Errorf("for a pool that is too small: %+v", a)
	}
	n.Flows[0].High = 0
	if a := n.Advise(1e-3, watts); !a.Met || a.Reserve != 0 || a.Warning == "" {
		t.Errorf("with no high priority: %+v", a)
	}
}
