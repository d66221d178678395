// Package pool holds the rules by which transponders sleep and wake, after Pagès 2014, section 5.2.
//
// Next names the one transition that a pool owes, and Do carries it out. The kernel writes an event
// between the two, and the simulator does not; neither has a rule of its own.
package pool

import (
	"fmt"
	"slices"
)

// State is a transponder's power state.
type State uint8

// The states of Figure 5.4, and the way from off to idle.
const (
	On State = iota
	Idle
	Waking
	Off
)

var names = []string{"on", "idle", "waking", "off"}

func (s State) String() string { return names[s] }

// StateNamed returns the state that String gave a name.
func StateNamed(name string) (State, error) {
	if i := slices.Index(names, name); i >= 0 {
		return State(i), nil
	}
	return 0, fmt.Errorf("%.80q is no state of a transponder", name)
}

// AllOn is the reserve under which no transponder sleeps.
const AllOn = -1

// Pool is transponders that can stand in for one another. Times are in microseconds.
type Pool struct {
	On, Idle, Off int
	// Waking has the time at which each will be idle, in the order in which they began.
	Waking []int64 `json:",omitempty"`
}

// Size counts the transponders.
func (p *Pool) Size() int { return p.On + p.Idle + len(p.Waking) + p.Off }

// Count returns how many are in a state.
func (p *Pool) Count(s State) int { return [...]int{p.On, p.Idle, len(p.Waking), p.Off}[s] }

// Clone returns a copy that can be changed on its own.
func (p Pool) Clone() Pool {
	p.Waking = slices.Clone(p.Waking)
	return p
}

// Available returns how many a request can have: those that are on and not in use, and the idle
// ones if it has high priority or else those that are off.
func (p *Pool) Available(inUse int, high bool) int {
	if high {
		return p.On - inUse + p.Idle
	}
	return p.On - inUse + p.Off
}

// Transition takes some transponders from one state to another.
type Transition struct {
	From, To State
	Count    int
}

// Need is what a pool must provide.
type Need struct {
	InUse int
	// High says that those which are newly in use are so for a service of high priority.
	High bool
	// Reserve is how many of the others idle, or AllOn.
	Reserve int
}

// sources lists where a transponder comes from, for low and for high priority. A request gets only
// the first. A planner that keeps a service alive may take any.
var sources = [2][3]State{{Off, Waking, Idle}, {Idle, Off, Waking}}

// Next returns the transition that comes next at a time, or false if the pool is as it should be.
func (p *Pool) Next(n Need, now int64) (Transition, bool) {
	on, reserve := n.InUse, n.Reserve
	if reserve == AllOn {
		on, reserve = p.Size(), 0
	}
	if ready := p.readyBy(now); ready > 0 {
		return Transition{Waking, Idle, ready}, true
	}
	lacks := reserve - p.Idle
	switch {
	case p.On < on:
		return p.take(on-p.On, n.High)
	case p.On > on && lacks > 0:
		return Transition{On, Idle, min(p.On-on, lacks)}, true
	case p.On > on:
		return Transition{On, Off, p.On - on}, true
	case lacks < 0:
		return Transition{Idle, Off, -lacks}, true
	case len(p.Waking) > lacks:
		return Transition{Waking, Off, len(p.Waking) - lacks}, true
	}
	count := min(lacks-len(p.Waking), p.Off)
	return Transition{Off, Waking, count}, count > 0
}

func (p *Pool) take(wanted int, high bool) (Transition, bool) {
	order := &sources[0]
	if high {
		order = &sources[1]
	}
	for _, from := range order {
		if count := min(wanted, p.Count(from)); count > 0 {
			return Transition{from, On, count}, true
		}
	}
	return Transition{}, false
}

func (p *Pool) readyBy(now int64) (ready int) {
	for _, at := range p.Waking {
		if at <= now {
			ready++
		}
	}
	return ready
}

// NextReady returns when the first of those that are waking will be idle.
func (p *Pool) NextReady() (at int64, waking bool) {
	if len(p.Waking) == 0 {
		return 0, false
	}
	return slices.Min(p.Waking), true
}

// Check reports a transition that the pool cannot make at a time.
func (p *Pool) Check(t Transition, now int64) error {
	switch {
	case t.From == t.To || t.To == Waking && t.From != Off || t.From == Off && t.To == Idle:
		return fmt.Errorf("no transponder goes from %s to %s", t.From, t.To)
	case t.Count < 1 || t.Count > p.Count(t.From):
		return fmt.Errorf("%d are %s, and %d were to go from there", p.Count(t.From), t.From, t.Count)
	case t.From == Waking && t.To == Idle && t.Count != p.readyBy(now):
		return fmt.Errorf("%d have woken by now, not %d", p.readyBy(now), t.Count)
	}
	return nil
}

// Do makes a transition that Check allows. ready has a time for each that starts to wake.
func (p *Pool) Do(t Transition, now int64, ready []int64) {
	switch {
	case t.From != Waking:
		*p.counter(t.From) -= t.Count
	case t.To == Idle:
		p.Waking = slices.DeleteFunc(p.Waking, func(at int64) bool { return at <= now })
	default:
		// The last to begin are the first to stop. To go by when they will be ready would be to
		// know the future, where that is drawn, and would shorten the mean wake-up.
		p.Waking = p.Waking[:len(p.Waking)-t.Count]
	}
	if t.To == Waking {
		p.Waking = append(p.Waking, ready...)
	} else {
		*p.counter(t.To) += t.Count
	}
}

func (p *Pool) counter(s State) *int {
	switch s {
	case On:
		return &p.On
	case Idle:
		return &p.Idle
	}
	return &p.Off
}

// Resized returns the pool with another number of transponders. New ones arrive on. Those that are
// taken away are the ones that are least ready for use.
func (p Pool) Resized(size int) Pool {
	p = p.Clone()
	for _, from := range []State{Off, Waking, Idle} {
		if count := min(p.Size()-size, p.Count(from)); count > 0 {
			p.Do(Transition{from, On, count}, 0, nil)
			p.On -= count
		}
	}
	p.On += size - p.Size()
	return p
}
