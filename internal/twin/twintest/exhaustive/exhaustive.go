// Package exhaustive is for tests: it draws small crowded networks, and tries every sequence of
// moves on them. It works from what users see of a state, and shares no code with the planners.
package exhaustive

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

// Rule says how a lightpath may move.
type Rule int

const (
	// Jump is to any slot that no other lightpath holds, once in a plan.
	Jump Rule = iota
	// Sweep is across slices that no other lightpath holds, any number of times.
	Sweep
)

// Path is a lightpath, or a request for one.
type Path struct {
	ID           string
	First, Width int

	fibres uint64 // two bits a link
	top    int
	fixed  bool
}

// Network is where each lightpath lies.
type Network []Path

func newPath(v *twin.View, lp events.Lightpath) Path {
	p := Path{ID: lp.ID, First: lp.FirstSlice, Width: lp.Slices, top: v.Grid.Slices}
	for hop, id := range lp.LinkIDs {
		i := slices.IndexFunc(v.Links, func(l twin.LinkView) bool { return l.ID == id })
		p.top = min(p.top, v.Links[i].Slices)
		for bit, end := range []string{v.Links[i].A, v.Links[i].B} {
			if lp.Direction != events.OneWay || lp.Route[hop] == end {
				p.fibres |= 1 << (2*i + bit)
			}
		}
	}
	return p
}

// Read returns a state's network.
func Read(s *state.Reader) (n Network) {
	v := s.View("")
	for _, lp := range v.Lightpaths {
		p := newPath(v, lp.Lightpath)
		p.fixed = s.Service(lp.Service).Pinned || lp.Status == events.Down
		n = append(n, p)
	}
	return n
}

// Fits reports whether a path lies in the grid and clear of all others.
func (n Network) Fits(p Path) bool {
	for i := range n {
		if q := &n[i]; q.fibres&p.fibres != 0 && q.First < p.First+p.Width && p.First < q.First+q.Width && q.ID != p.ID {
			return false
		}
	}
	return p.First >= 0 && p.First+p.Width <= p.top
}

// HasRoom reports whether a request fits anywhere.
func (n Network) HasRoom(p Path) bool {
	for p.First = 0; p.First < p.top; p.First++ {
		if n.Fits(p) {
			return true
		}
	}
	return false
}

// Cost counts a plan's moves, and those of them whose new slot overlaps the old one.
type Cost struct{ Moves, Overlaps int }

// step is a network that some moves have reached.
type step struct {
	Network
	Cost
}

// move returns the step after one more move, if the rule allows it.
func (s step) move(rule Rule, i, first int) (step, bool) {
	old := s.Network[i]
	moved := old
	moved.First, moved.fixed = first, rule == Jump
	crossed := moved
	if rule == Sweep {
		crossed.First = min(old.First, first)
		crossed.Width += max(old.First, first) - crossed.First
	}
	if old.fixed || first == old.First || !s.Fits(crossed) {
		return s, false
	}
	s.Network = slices.Clone(s.Network)
	s.Network[i] = moved
	s.Moves++
	if max(first-old.First, old.First-first) < old.Width {
		s.Overlaps++
	}
	return s, true
}

// Reach calls visit with every network that at most so many moves lead to, those with the
// fewest moves first, until it returns false.
func (n Network) Reach(rule Rule, most int, visit func(Network, Cost) bool) {
	seen := map[string]bool{}
	for queue := []step{{Network: n}}; len(queue) > 0 && visit(queue[0].Network, queue[0].Cost); queue = queue[1:] {
		for i := 0; i < len(n) && queue[0].Moves < most; i++ {
			for first := range n[i].top {
				next, ok := queue[0].move(rule, i, first)
				if !ok {
					continue
				}
				key := make([]byte, len(n))
				for j, p := range next.Network {
					key[j] = byte(p.First)
				}
				if !seen[string(key)] {
					seen[string(key)], queue = true, append(queue, next)
				}
			}
		}
	}
}

// Least returns the cost of the cheapest plan that makes room for a request.
func (n Network) Least(rule Rule, most int, request Path) (least Cost, ok bool) {
	n.Reach(rule, most, func(reached Network, c Cost) bool {
		if ok && c.Moves > least.Moves {
			return false
		}
		if (!ok || c.Overlaps < least.Overlaps) && reached.HasRoom(request) {
			least, ok = c, true
		}
		return true
	})
	return least, ok
}

// Play makes a planner's moves one by one, and fails at the first that breaks the rule.
func Play(s *state.Reader, rule Rule, moves []state.Move) (Network, Cost, error) {
	at := step{Network: Read(s)}
	for _, m := range moves {
		id := s.Lightpaths(m.Service)[m.Lightpath].ID
		i := slices.IndexFunc(at.Network, func(p Path) bool { return p.ID == id })
		next, ok := at.move(rule, i, m.To.First)
		if !ok || m.To.Width != at.Network[i].Width {
			return nil, Cost{}, fmt.Errorf("move %d, of %s to %v, is not allowed in %+v", at.Moves+1, id, m.To, at.Network)
		}
		at = next
	}
	return at.Network, at.Cost, nil
}
