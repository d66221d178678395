package broker

import (
	"slices"

	"flextwin/internal/twin/planners/internal/queue"
)

// searchBudget bounds the trails of one search, which could otherwise try every order of the domains
// before it finds that an excluded one is in the way of them all.
const searchBudget = 50_000

// access is one of a request's ends, with its abstract links to the borders of its domain.
type access struct {
	End
	member *member
	links  []Link
}

// route is a sequence of borders between a request's ends. Taking one link of each hop gives a path.
type route struct {
	hops []*hop
	// cost is that of its cheapest path.
	cost int64
}

// routes finds routes one by one from the cheapest on, as most requests fit the first. A route visits
// no domain twice and takes at most one abstract link in each, so it passes no hidden node twice either.
type routes struct {
	*graph
	from, to access
	excluded []string
	// last has the hops from the borders to the destination, by border.
	last map[int]*hop
	// goal is the destination's number if it is a border, and otherwise arrived.
	goal   int
	remain []int64 // by border: the least cost to the destination
	open   queue.Queue[*trail]
	born   int
	found  []route
}

// arrived stands for a destination that is no border.
const arrived = -1

func newRoutes(g *graph, from, to access, excluded []string) *routes {
	r := &routes{graph: g, from: from, to: to, excluded: excluded, last: map[int]*hop{}, goal: arrived, open: queue.New((*trail).isAhead)}
	if excluded[from.member.index] != "" || excluded[to.member.index] != "" {
		return r
	}
	r.remain = slices.Repeat([]int64{infinite}, len(g.members))
	approach := func(border int, cost int64) {
		for i, distance := range g.distancesFrom(border) {
			r.remain[i] = min(r.remain[i], distance+cost)
		}
	}
	if border, ok := g.numbers[to.Node]; ok {
		r.goal = border
		approach(border, 0)
	}
	for _, h := range r.accessHops(to) {
		r.last[h.to] = &hop{to: r.goal, member: to.member, links: h.links, back: true}
		approach(h.to, h.cost())
	}
	if border, ok := g.numbers[from.Node]; ok {
		r.push(&trail{at: border})
	}
	for _, h := range r.accessHops(from) {
		r.push(&trail{hop: h, at: h.to, cost: h.cost()})
	}
	return r
}

func (r *routes) accessHops(end access) (hops []*hop) {
	for i := range end.links {
		l := &end.links[i]
		if border, ok := r.numbers[l.B]; ok && r.members[border] == end.member && l.A == end.Node && l.ID == "" && l.Cost >= 0 && l.Cost < infinite>>16 {
			join(&hops, hop{to: border, member: end.member}).add(l)
		}
	}
	return hops
}

func (r *routes) push(t *trail) {
	t.estimate = t.cost
	if t.at != r.goal {
		t.estimate += r.remain[t.at]
	}
	if t.estimate < infinite {
		r.born++
		t.born = r.born
		r.open.Push(t)
	}
}

func (r *routes) extend(t *trail, h *hop) {
	r.push(&trail{before: t, hop: h, at: h.to, cost: t.cost + h.cost()})
}

// nth returns a route by its rank from 0, or nil if there are no more.
func (r *routes) nth(n int) *route {
	for len(r.found) <= n && r.open.Len() > 0 && r.born < searchBudget {
		t := r.open.Pop()
		switch {
		case t.at == r.goal:
			r.found = append(r.found, t.route())
		case r.members[t.at] != r.to.member:
			r.branch(t)
		case r.last[t.at] != nil:
			r.extend(t, r.last[t.at])
		}
	}
	if n < len(r.found) {
		return &r.found[n]
	}
	return nil
}

func (r *routes) branch(t *trail) {
	if justEntered := t.hop != nil && t.hop.member != r.members[t.at]; justEntered {
		for _, h := range r.inside[t.at] {
			r.extend(t, h)
		}
	}
	for _, h := range r.across[t.at] {
		if next := r.members[h.to]; r.excluded[next.index] == "" && !t.visits(next) {
			r.extend(t, h)
		}
	}
}

func (t *trail) visits(m *member) bool {
	for ; t != nil && t.hop != nil; t = t.before {
		if t.hop.member == m {
			return true
		}
	}
	return false
}

func (t *trail) route() route {
	r := route{cost: t.cost}
	for ; t != nil && t.hop != nil; t = t.before {
		r.hops = append(r.hops, t.hop)
	}
	slices.Reverse(r.hops)
	return r
}
