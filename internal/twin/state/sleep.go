package state

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/pool"
	"flextwin/internal/words"
)

// sleep is the part of the state that knows which transponders are on, idle, waking and off.
type sleep struct {
	// pools has no transponders in a pool that is not counted.
	pools []pool.Pool
	// waking lists, in order, the pools in which an event has left any waking.
	waking []int

	// traffic is what was offered since the last advice. It is nil unless the reserve follows the
	// load, and advised is then the reserve.
	traffic *Traffic
	advised int
}

// Pool returns a pool by its number, or nil if its transponders are not counted. It is for reading.
func (s *Reader) Pool(i int) *pool.Pool {
	if poolSize(s.Graph, i) == unlimited {
		return nil
	}
	return &s.sleep.pools[i]
}

// EditPool is Pool for a simulation that has no events, and changes the pool itself.
func (s *Tx) EditPool(i int) *pool.Pool {
	s.own()
	return s.Pool(i)
}

// StatesOf counts a pool's transponders.
func StatesOf(p *pool.Pool) events.PoolStates {
	return events.PoolStates{On: p.On, Idle: p.Idle, Waking: len(p.Waking), Off: p.Off}
}

// HasPools reports whether any transponders can sleep.
func (s *Reader) HasPools() bool {
	for i := range s.transponders {
		if s.Pool(i) != nil {
			return true
		}
	}
	return false
}

// PoolEnds returns how many pools each number stands for.
func (s *Reader) PoolEnds() int {
	if s.Graph.Opaque {
		return 2
	}
	return 1
}

// Reserve returns the reserve that is in force, or pool.AllOn.
func (s *Reader) Reserve() int {
	if s.Policy.Power.Reserve == AutoReserve {
		return s.sleep.advised
	}
	return s.Policy.Power.Reserve
}

// Spare returns how many of a pool's transponders no lightpath has, in whatever state.
func (s *Reader) Spare(i int) int { return int(s.transponders[i]) }

// Available returns how many of a pool's transponders a request of some priority can have.
func (s *Reader) Available(i int, high bool) int {
	if p := s.Pool(i); p != nil {
		return p.Available(s.InUse(i), high)
	}
	return s.Spare(i)
}

// LackOfAvailable is the error for a pool that does not have as many available as are wanted.
func (s *Reader) LackOfAvailable(i int, high bool, wanted int) error {
	if s.Spare(i) < wanted {
		return s.lackIn(i, wanted)
	}
	rule := "low priority takes " + words.Count(wanted, "transponder") + " from those that are off"
	if high {
		rule = "high priority takes " + words.Count(wanted, "idle transponder")
	}
	return fmt.Errorf("%s, and %s has %s", rule, s.PoolPlace(i).Where(), StatesOf(s.Pool(i)))
}

// Settle makes the transitions that pool i owes at a time, on p, which is that pool or a copy of it.
// made, if it is not nil, is told of each, with the times of those that start to wake.
func (s *Reader) Settle(i int, p *pool.Pool, inUse int, high bool, now int64, made func(t pool.Transition, ready []int64)) {
	need := pool.Need{InUse: inUse, High: high, Reserve: s.Reserve()}
	for t, owed := p.Next(need, now); owed; t, owed = p.Next(need, now) {
		var ready []int64
		if policy := &s.Policy.Power; t.To == pool.Waking {
			wake := pool.Wake{Time: policy.WakeTime, Exponential: policy.ExponentialWake == On}
			ready = wake.Ready(p.Waking[len(p.Waking):], i, p, now, t.Count) // in the room that Do will fill
		}
		p.Do(t, now, ready)
		if made != nil {
			made(t, ready)
		}
	}
}

// NextWake returns when the next transponder will have woken.
func (s *Reader) NextWake() (at time.Time, waking bool) {
	z := &s.sleep
	if len(z.waking) == 0 {
		return at, false
	}
	first := z.pools[z.waking[0]].Waking[0]
	for _, i := range z.waking {
		first = min(first, slices.Min(z.pools[i].Waking))
	}
	return time.UnixMicro(first).UTC(), true
}

// TrafficSinceAdvice returns nil unless the reserve follows the load.
func (s *Reader) TrafficSinceAdvice() *Traffic { return s.sleep.traffic }

func (z *sleep) takeAdvice(s *Reader, reserve int, at time.Time) error {
	if z.traffic == nil || reserve < 0 {
		return fmt.Errorf("a reserve of %d is advised, and idle_reserve is %s", reserve, ReserveText(s.Policy.Power.Reserve))
	}
	z.traffic, z.advised = NewTraffic(s, at), reserve
	return nil
}

// followPolicy leaves the reserve as it was set until there is an advice.
func (z *sleep) followPolicy(s *Reader, at time.Time) {
	if reserve := s.Policy.Power.Reserve; reserve != AutoReserve {
		z.traffic, z.advised = nil, reserve
	} else if z.traffic == nil {
		z.traffic = NewTraffic(s, at)
	}
}

func (z *sleep) applySwitch(s *Reader, e *events.TransponderSwitched, now int64) error {
	i, known := s.FindPool(cmp.Or(e.Link, e.Node))
	if !known || s.Pool(i) == nil || s.PoolPlace(i) != e.PoolPlace {
		return fmt.Errorf("%s has no pool of transponders", e.Where())
	}
	from, errFrom := pool.StateNamed(e.From)
	to, errTo := pool.StateNamed(e.To)
	p, t := &z.pools[i], pool.Transition{From: from, To: to, Count: e.Count}
	err := cmp.Or(errFrom, errTo, p.Check(t, now))
	switch {
	case err != nil:
		return fmt.Errorf("at %s, %w", e.Where(), err)
	case to == pool.Waking && len(e.ReadyAt) != e.Count:
		return fmt.Errorf("at %s, %d start to wake, and %d have a time", e.Where(), e.Count, len(e.ReadyAt))
	case from == pool.On && p.On-e.Count < s.InUse(i):
		return fmt.Errorf("at %s, a transponder that is in use cannot sleep", e.Where())
	}
	ready := make([]int64, len(e.ReadyAt))
	for nth, at := range e.ReadyAt {
		ready[nth] = at.UnixMicro()
	}
	p.Do(t, now, ready)
	if StatesOf(p) != e.Pool {
		return fmt.Errorf("%s then has %s, not %s", e.Where(), StatesOf(p), e.Pool)
	}
	z.noteWaking(i)
	return nil
}

func (z *sleep) noteWaking(i int) {
	switch at, listed := slices.BinarySearch(z.waking, i); {
	case listed && len(z.pools[i].Waking) == 0:
		z.waking = slices.Delete(z.waking, at, at+1)
	case !listed && len(z.pools[i].Waking) > 0:
		z.waking = slices.Insert(z.waking, at, i)
	}
}

func (z *sleep) unshare() {
	z.pools, z.waking, z.traffic = slices.Clone(z.pools), slices.Clone(z.waking), z.traffic.unshared()
	for i := range z.pools {
		z.pools[i] = z.pools[i].Clone()
	}
}

// savedSleep has the pools in which any sleep, by their node's name or their link's id.
type savedSleep struct {
	Pools   map[string]pool.Pool `json:"pools,omitempty"`
	Opaque  bool                 `json:"opaque,omitempty"`
	Traffic *Traffic             `json:"traffic,omitempty"`
	Advised int                  `json:"advised"`
}

func (z *sleep) save(s *Reader) any {
	saved := savedSleep{map[string]pool.Pool{}, s.Graph.Opaque, z.traffic, z.advised}
	for i, p := range z.pools {
		if p.On < p.Size() {
			place := s.PoolPlace(i)
			saved.Pools[cmp.Or(place.Link, place.Node)] = p
		}
	}
	if len(saved.Pools) == 0 && s.Policy.Power.Reserve != AutoReserve {
		return nil
	}
	return saved
}

func (z *sleep) load(s *Tx, encoded json.RawMessage) error {
	saved := savedSleep{Advised: max(s.Policy.Power.Reserve, pool.AllOn)}
	if encoded != nil {
		if err := json.Unmarshal(encoded, &saved); err != nil {
			return err
		}
	}
	z.traffic, z.advised = saved.Traffic, saved.Advised
	if z.traffic == nil && s.Policy.Power.Reserve == AutoReserve {
		z.traffic = NewTraffic(s.Reader, s.Time)
	}
	if saved.Opaque != s.Graph.Opaque {
		saved.Pools = nil
	}
	z.pools = make([]pool.Pool, s.PoolCount())
	for i := range z.pools {
		if place, size := s.PoolPlace(i), poolSize(s.Graph, i); size != unlimited {
			z.pools[i] = saved.Pools[cmp.Or(place.Link, place.Node)].Resized(size)
			z.noteWaking(i)
		}
	}
	return nil
}

func (z *sleep) check(s *Reader) error {
	for i := range z.pools {
		if p := s.Pool(i); p != nil && (p.Size() != poolSize(s.Graph, i) || min(p.On, p.Idle, p.Off) < 0) {
			return fmt.Errorf("%s has %d transponders, not %s", s.PoolPlace(i).Where(), poolSize(s.Graph, i), StatesOf(p))
		}
	}
	return nil
}

// digest is empty: how transponders sleep follows from the policy, which is no part of the hash.
func (*sleep) digest(*Reader) []string { return nil }
