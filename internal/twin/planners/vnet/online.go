package vnet

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Online is how networks are embedded as they come (section 3.4).
type Online struct {
	// Balance prefers the routes that have the most slices free from end to end, the R_p of eq. 3.22,
	// to the first in the policy's order.
	Balance bool
	// Seed decides a random fit, and the search for an order.
	Seed uint32
}

const onlinePatience = 2000

// Embed returns a place for one network, or nil. It changes nothing.
func (o Online) Embed(s *state.State, n *Network) Embedding {
	x, j := o.searcher(s), newJob(s, n)
	if e := o.embed(x, j); e != nil || !j.addDetours(s, nil) {
		return e
	}
	return o.embed(x, j)
}

// Mend returns a network's embedding with new places for the links that are dark, and the others
// where they are, or nil. A transparent network keeps its slot. s holds the old embedding.
func (o Online) Mend(s *state.State, n *Network, held []state.Lightpath) Embedding {
	e, dark, trial := make(Embedding, len(held)), &Network{Transparent: n.Transparent}, s.Scratch()
	for l, lp := range held {
		if e[l] = lp.Placement; !lp.Lit {
			trial.Free(&n.Links[l], lp.Placement)
			dark.Links = append(dark.Links, n.Links[l])
		}
	}
	x, j := o.searcher(trial), newJob(s, dark)
	if n.Transparent {
		x.only = &held[0].Slot
		busy := make([]bool, len(s.Graph.Links))
		for l := range busy {
			there, back := topology.Link(l).Fibres()
			busy[l] = !trial.Spectrum.IsFree([]spectrum.Fibre{there, back}, *x.only)
		}
		j.addDetours(s, busy)
		j.widths = []int{x.only.Width}
	}
	found := o.embed(x, j)
	if found == nil {
		return nil
	}
	for l, lp := range held {
		if !lp.Lit {
			e[l], found = found[0], found[1:]
		}
	}
	return e
}

func (o Online) searcher(s *state.State) *searcher {
	x := newSearcher(s, onlinePatience)
	x.seed = o.Seed
	return x
}

func (o Online) embed(x *searcher, j *job) Embedding {
	if !o.Balance {
		j.price(byRank)
		return x.embed(j)
	}
	const ranks = 1 << 20 // above the sum of any network's
	j.price(func(w *way) int {
		lacking := events.MaxSlices
		for gap := range x.trial.Spectrum.Gaps(w.fibres()...) {
			lacking -= gap.Width
		}
		return lacking*ranks + w.rank
	})
	return x.embed(j)
}

// addDetours gives a transparent network's links routes that go round one another and the links
// marked in busy, and reports whether any is new. The few shortest routes from a node often all
// leave it by the same fibre.
func (j *job) addDetours(s *state.State, busy []bool) (added bool) {
	const orders = 8
	if !j.Transparent || !j.isRouted() {
		return false
	}
	for start := range min(len(j.Links), orders) {
		avoid := make([]bool, len(s.Graph.Links))
		copy(avoid, busy)
		for i := range j.Links {
			l := (start + i) % len(j.Links)
			routes := s.RoutesAvoiding(j.Links[l].From, j.Links[l].To, avoid)
			if len(routes) == 0 {
				break
			}
			route := &routes[0]
			if j.wayOf(l, route) < 0 {
				j.offer(s, l, route)
				added = true
			}
			for _, f := range route.Forward() {
				avoid[topology.LinkOf(f)] = true
			}
		}
	}
	j.findWidths()
	return added
}

// Obstacle is why a network has no place.
type Obstacle struct {
	Reason events.Reason
	Detail string
	// Tried has the routes of a link that would not fit even alone.
	Tried []events.Attempt
}

// Explain says why a network was refused.
func Explain(s *state.State, n *Network) Obstacle {
	if err := n.CheckSize(s.Graph); err != nil {
		return Obstacle{Reason: events.ReasonSpectrum, Detail: err.Error()}
	}
	j := newJob(s, n)
	if err := j.lackOfTransponders(s); err != nil {
		return Obstacle{Reason: events.ReasonTransponders, Detail: err.Error()}
	}
	for l := range n.Links {
		d, wish := &n.Links[l], &rmsa.Wish{}
		name := fmt.Sprintf("links[%d]: %s", l, words.RouteText([]string{s.Graph.Name(d.From), s.Graph.Name(d.To)}))
		if _, reason := rmsa.Place(s, d, wish); reason != "" {
			tried := rmsa.Explain(s, d, wish)
			return Obstacle{reason, name + " has no place: " + phrase.Obstacle(reason, tried), tried}
		}
		if len(j.ways[l]) == 0 {
			return Obstacle{Reason: events.ReasonReach, Detail: name + " has no mode with its margin under full load"}
		}
	}
	if !n.Transparent {
		return Obstacle{Reason: events.ReasonSpectrum, Detail: "each of its links has room alone, but not all together"}
	}
	j.addDetours(s, nil)
	p := newPicker(s.Graph)
	if p.steps = onlinePatience; p.anyOf(j.ways) == nil {
		return Obstacle{Reason: events.ReasonNoRoute, Detail: "its links all hold one slot, so their routes can share no fibre, and no such routes were found"}
	}
	return Obstacle{Reason: events.ReasonSpectrum, Detail: fmt.Sprintf("no one slot of %s is free for all of its links", words.Count(j.widths[0], "slice"))}
}
