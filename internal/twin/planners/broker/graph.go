package broker

import (
	"cmp"
	"math"
	"slices"

	"flextwin/internal/twin/planners/internal/dijkstra"
)

// infinite is the cost of what cannot be done. A sum of a path's worth of them does not overflow.
const infinite = math.MaxInt64 >> 16

// hop is all the links from one node to another, the cheapest first. The spectrum in them is kept
// up to date in place.
type hop struct {
	to     int
	member *member // in which it starts
	links  []*Link
	back   bool
}

func (h *hop) cost() int64 { return h.links[0].Cost }

func (h *hop) add(l *Link) {
	h.links = append(h.links, l)
	slices.SortStableFunc(h.links, func(a, b *Link) int { return cmp.Compare(a.Cost, b.Cost) })
}

// graph is the borders with the links between them: the paper's G(N_i, E_i), and those of E_n that
// do not depend on the request.
type graph struct {
	numbers        map[string]int
	members        []*member // by border
	inside, across [][]*hop  // by border
	// distances has, for each border that has been asked about, the least cost from it to each other.
	distances [][]int64
}

func newGraph(members []*member) *graph {
	g := &graph{numbers: map[string]int{}}
	for _, m := range members {
		for _, name := range m.Borders {
			g.numbers[name], g.members = len(g.members), append(g.members, m)
		}
	}
	g.inside, g.across, g.distances = make([][]*hop, len(g.members)), make([][]*hop, len(g.members)), make([][]int64, len(g.members))
	for _, m := range members {
		for i := range m.Links {
			l := &m.Links[i]
			a, hasA := g.numbers[l.A]
			b, hasB := g.numbers[l.B]
			switch {
			case !hasA || !hasB || g.members[a] != m || l.Cost < 0 || l.Cost > infinite>>16:
				// It leads into a domain that has not been heard from, or makes no sense.
			case l.ID != "" && g.members[b] != m:
				join(&g.across[a], hop{to: b, member: m}).add(l)
			case l.ID == "" && g.members[b] == m:
				join(&g.inside[a], hop{to: b, member: m}).add(l)
				join(&g.inside[b], hop{to: a, member: m, back: true}).add(l)
			}
		}
	}
	return g
}

// join returns the hop of a list that is like a given one, which it adds if there is none.
func join(hops *[]*hop, like hop) *hop {
	i := slices.IndexFunc(*hops, func(h *hop) bool { return h.to == like.to && h.back == like.back })
	if i < 0 {
		i, *hops = len(*hops), append(*hops, &like)
	}
	return (*hops)[i]
}

// distancesFrom returns the least cost from a border to each other. A link costs the same both ways.
func (g *graph) distancesFrom(border int) []int64 {
	if g.distances[border] != nil {
		return g.distances[border]
	}
	search := dijkstra.From(border, len(g.members), infinite)
	for at, cost := range search.Settled {
		for _, h := range slices.Concat(g.inside[at], g.across[at]) {
			search.Relax(h.to, cost+h.cost())
		}
	}
	g.distances[border] = search.Cost
	return search.Cost
}

// trail is the start of a route.
type trail struct {
	before *trail
	hop    *hop
	at     int
	// cost is that so far, and estimate the least that a whole route which starts so can have.
	cost, estimate int64
	born           int
}

// isAhead puts the most promising trail first, and of two equals the later, which has come further.
func (t *trail) isAhead(other *trail) bool {
	return t.estimate < other.estimate || t.estimate == other.estimate && t.born > other.born
}
