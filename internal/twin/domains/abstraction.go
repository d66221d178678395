package domains

import (
	"math"
	"reflect"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Costs are in metres. A converter costs more than a defragmentation, as it stays in use.
const (
	hopCost       = 100_000
	defragCost    = 500_000
	converterCost = 2_000_000
)

// abstraction is a domain's advertised links, kept in step with a state. Their routes are found again
// only when one of the domain's own links goes down or comes up, and a link's spectrum is worked out
// again only when that of a fibre under it has changed.
type abstraction struct {
	basis
	domain topology.Domain
	up     []bool // by the domain's links
	seen   *spectrum.Map

	links  []broker.Link
	routes []*topology.Route // by link
	// changed has the revision at which each link's spectrum last did.
	changed []uint64
	// over lists, for each of the domain's links, the advertised links that run over it.
	over [][]int
	// built is the revision at which the links were chosen.
	built, revision uint64
}

// basis is what the choice of links depends on, beside which are up.
type basis struct {
	graph  *topology.Graph
	optics *qot.Model // nil where reach goes by km
	k      int
	order  topology.Order
	defrag bool
}

func basisOf(s *state.Reader, d topology.Domain) basis {
	b := basis{graph: s.Graph, k: linksPerPair(s), order: s.Policy.Order, defrag: offersDefrag(s.Graph, d)}
	if s.Policy.Reach == state.ByGSNR {
		b.optics = s.Optics
	}
	return b
}

func linksPerPair(s *state.Reader) int { return min(s.Policy.K, s.Policy.Broker.Links) }

func offersDefrag(g *topology.Graph, d topology.Domain) bool {
	return slices.Contains(g.Partition.Domains[d].Capabilities, "defrag")
}

// follow brings the abstraction up to a state, which need not be the one that it followed before.
func (a *abstraction) follow(s *state.Reader, d topology.Domain) {
	if a.graph != nil && a.graph != s.Graph && sameLayout(a.graph, s.Graph) {
		a.graph = s.Graph
	}
	own := s.Graph.Partition.Links(d)
	stale := a.basis != basisOf(s, d)
	for i := 0; !stale && i < len(own); i++ {
		stale = a.up[i] != s.IsUp(own[i])
	}
	if stale {
		a.build(s, d)
		return
	}
	next := a.revision + 1
	for i, l := range own {
		there, back := l.Fibres()
		if one, other := a.seen.Follow(s.Spectrum, there), a.seen.Follow(s.Spectrum, back); !one && !other {
			continue
		}
		for _, place := range a.over[i] {
			if a.changed[place] != next {
				a.changed[place], a.revision = next, next
				measure(&a.links[place], s, a.routes[place])
			}
		}
	}
}

// sameLayout reports whether two graphs number the same things alike. A controller of its own process
// gets a new graph with each change of its interior.
func sameLayout(a, b *topology.Graph) bool {
	return a.Grid == b.Grid && reflect.DeepEqual(a.Nodes, b.Nodes) && reflect.DeepEqual(a.Links, b.Links)
}

func (a *abstraction) build(s *state.Reader, d topology.Domain) {
	g, revision := s.Graph, a.revision+1
	*a = abstraction{basis: basisOf(s, d), domain: d, seen: s.Spectrum.Clone(), built: revision, revision: revision}
	own := g.Partition.Links(d)
	for _, l := range own {
		a.up = append(a.up, s.IsUp(l))
		out, _ := l.Fibres()
		if from, _ := g.Ends(out); g.Partition.Of(from) != d {
			out ^= 1
		}
		if route := g.RouteOver([]spectrum.Fibre{out}); route.Crosses() && s.IsUp(l) {
			a.add(s, route, broker.Name{ID: g.Links[l].ID})
		}
	}
	borders := g.Partition.Borders(d)
	for i, from := range borders {
		for _, to := range borders[i+1:] {
			for n := 0; n < a.k && s.Route(from, to, n) != nil; n++ {
				a.add(s, s.Route(from, to, n), broker.Name{Choice: n})
			}
		}
	}
	a.changed, a.over = make([]uint64, len(a.links)), make([][]int, len(own))
	for place, route := range a.routes {
		for _, f := range route.Forward() {
			i, _ := slices.BinarySearch(own, topology.LinkOf(f))
			a.over[i] = append(a.over[i], place)
		}
	}
}

func (a *abstraction) add(s *state.Reader, route *topology.Route, name broker.Name) {
	l := abstract(s, route, name)
	l.Place = len(a.links)
	a.links, a.routes = append(a.links, l), append(a.routes, route)
}

// abstract returns all that others learn of a route.
func abstract(s *state.Reader, route *topology.Route, name broker.Name) broker.Link {
	from, to := s.Graph.RouteEnds(route)
	name.A, name.B = s.Graph.Name(from), s.Graph.Name(to)
	l := broker.Link{Name: name, KM: route.KM(), Cost: int64(math.Round(1000 * route.KM()))}
	if s.Policy.Order == topology.ByHops {
		l.Cost = int64(route.Hops())*hopCost + int64(route.KM())
	}
	if s.Policy.Reach == state.ByGSNR {
		l.Noise = s.Optics.LineNoise(route)
	}
	measure(&l, s, route)
	return l
}

func measure(l *broker.Link, s *state.Reader, route *topology.Route) {
	l.Free, l.FreeBack = s.Spectrum.Free(route.Forward()...), s.Spectrum.Free(route.Fibres(false)[route.Hops():]...)
}

// advert returns what has changed since a revision.
func (a *abstraction) advert(s *state.Reader, since uint64) *broker.Advert {
	g := s.Graph
	advert := &broker.Advert{Revision: a.revision, Whole: since < a.built || since > a.revision, ConverterCost: converterCost}
	if d := &g.Partition.Domains[a.domain]; d.ConverterCount() > 0 {
		_, advert.Converters = s.Stock(events.Converter, d.Name, "")
	}
	if a.defrag {
		advert.DefragCost = defragCost
	}
	if advert.Whole {
		advert.Links = slices.Clone(a.links)
		for _, border := range g.Partition.Borders(a.domain) {
			advert.Borders = append(advert.Borders, g.Name(border))
		}
		return advert
	}
	for place := 0; since < a.revision && place < len(a.links); place++ {
		if a.changed[place] > since {
			advert.Links = append(advert.Links, a.links[place])
		}
	}
	return advert
}

// Advert returns all that a domain tells the others of itself.
func Advert(s *state.Reader, d topology.Domain) *broker.Advert {
	var a abstraction
	a.build(s, d)
	return a.advert(s, 0)
}
