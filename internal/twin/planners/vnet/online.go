package vnet

import (
	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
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
func (o Online) Embed(s *state.Reader, n *Network) Embedding {
	x, j := o.searcher(s), newJob(s, n)
	if e := o.embed(x, j); e != nil || !j.addDetours(s, nil) {
		return e
	}
	return o.embed(x, j)
}

// Restore returns a network's embedding with new places for the links that are dark, and the others
// where they are, or nil. A transparent network keeps its slot. s holds the old embedding.
func (o Online) Restore(s *state.Reader, n *Network, held []state.Lightpath) Embedding {
	e, dark, trial := make(Embedding, len(held)), &Network{Transparent: n.Transparent}, s.Scratch()
	for l, lp := range held {
		e[l] = lp.Placement
		if !lp.Lit {
			trial.Free(&n.Links[l], lp.Placement)
			dark.Links = append(dark.Links, n.Links[l])
		}
	}
	x, j := o.searcher(trial.Reader), newJob(s, dark)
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

func (o Online) searcher(s *state.Reader) *searcher {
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
