// Package vnet embeds virtual optical networks, after Pagès 2014, sections 3.2 to 3.4.
//
// A virtual network's nodes are nodes of the real one, and each of its links becomes a lightpath.
// It is embedded whole or not at all. Where the thesis gives a link several wavelengths, which need
// not be neighbours, a link here has one slot of that many slices, as every lightpath does.
package vnet

import (
	"cmp"
	"fmt"
	"math"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Network is a virtual network in numbers. Its links run both ways.
type Network struct {
	// Transparent asks for the same slot on all links, as wide as the widest of them needs. Their
	// routes can then share no fibre.
	Transparent bool
	Links       []state.Demand
	// Weight is what the network counts for in a set, the thesis's α_d. Zero counts as 1.
	Weight float64
}

// CheckSubstrate reports a real network in which nothing can be embedded.
func CheckSubstrate(g *topology.Graph) error {
	if g.Opaque {
		return events.Invalidf("the real network is opaque, so no lightpath passes a node, and it carries no virtual network")
	}
	return nil
}

// Resolve looks up the nodes of a virtual network that is valid.
func Resolve(g *topology.Graph, v *events.VirtualNetwork) (*Network, error) {
	if err := CheckSubstrate(g); err != nil {
		return nil, err
	}
	n := &Network{Transparent: v.Kind == events.Transparent, Links: make([]state.Demand, len(v.Links))}
	for i, l := range v.Links {
		from, errFrom := g.FindNode(l.From)
		to, errTo := g.FindNode(l.To)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return nil, events.Invalidf("links[%d]: %v", i, err)
		}
		n.Links[i] = state.Demand{From: from, To: to, Gbps: l.Gbps, Slices: l.Slices}
	}
	return n, nil
}

// CheckSize reports a link that is wider than the grid, on any route.
func (n *Network) CheckSize(g *topology.Graph) error {
	for i, d := range n.Links {
		width, size := d.Slices, words.SizeText(d.Gbps, d.Slices)
		if width == 0 {
			width = math.MaxInt
			for _, mode := range g.Modes {
				width = min(width, g.Grid.Width(d.Gbps, mode))
			}
			if width > events.MaxSlices {
				return events.Invalidf("links[%d]: no mode carries %s", i, size)
			}
			size += fmt.Sprintf(", which takes %d slices at the least", width)
		}
		if width > g.Grid.Slices {
			return events.Invalidf("links[%d]: %s asks for %s, and the grid has %d", i, words.RouteText([]string{g.Name(d.From), g.Name(d.To)}), size, g.Grid.Slices)
		}
	}
	return nil
}

func (n *Network) weight() float64 { return cmp.Or(n.Weight, 1) }

// Embedding has a placement for each link of a network. It is nil for one that is refused.
type Embedding []state.Placement

// Hold takes, on a Scratch, what the network takes at an embedding.
func (n *Network) Hold(trial *state.Scratch, e Embedding) {
	for i, p := range e {
		trial.Hold(&n.Links[i], p)
	}
}

// Free is the inverse of Hold.
func (n *Network) Free(trial *state.Scratch, e Embedding) {
	for i, p := range e {
		trial.Free(&n.Links[i], p)
	}
}

// Legs pairs the network's links with their places.
func (n *Network) Legs(e Embedding) []state.Leg {
	legs := make([]state.Leg, len(e))
	for i, p := range e {
		legs[i] = state.Leg{Demand: n.Links[i], Placement: p}
	}
	return legs
}

// Used counts the slices that an embedding holds, over all links of the real network.
func (e Embedding) Used() (sum int) {
	for _, p := range e {
		sum += p.Slot.Width * p.Route.Hops()
	}
	return sum
}

// Solution has an embedding, or nil, for each network of a set.
type Solution []Embedding

// Embedded counts the networks that have a place.
func (sol Solution) Embedded() (count int) {
	for _, e := range sol {
		if e != nil {
			count++
		}
	}
	return count
}

// Value adds up the weights of the networks that have a place: eq. 3.10.
func (sol Solution) Value(networks []Network) (sum float64) {
	for d, e := range sol {
		if e != nil {
			sum += networks[d].weight()
		}
	}
	return sum
}

func (sol Solution) used() (sum int) {
	for _, e := range sol {
		sum += e.Used()
	}
	return sum
}
