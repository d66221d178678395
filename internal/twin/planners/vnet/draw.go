package vnet

import (
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// DrawLinks returns the links of a connected graph on so many nodes. Each such graph is as likely
// as the next: the Erdős–Rényi graphs of section 3.2.3, drawn again until they are connected.
func DrawLinks(random *rand.Rand, nodes int) (links [][2]int) {
	part := make([]int, nodes)
	for {
		links = links[:0]
		for a := range part {
			part[a] = a
		}
		for a := range nodes {
			for b := a + 1; b < nodes; b++ {
				if random.IntN(2) == 0 {
					continue
				}
				links = append(links, [2]int{a, b})
				from, to := part[a], part[b]
				for i := range part {
					if part[i] == from {
						part[i] = to
					}
				}
			}
		}
		if slices.Min(part) == slices.Max(part) {
			return links
		}
	}
}

// Draw returns the links of a virtual network on so many nodes of a graph, each of the size given.
func Draw(random *rand.Rand, g *topology.Graph, nodes int, size state.Demand) (links []state.Demand) {
	at := random.Perm(len(g.Nodes))[:nodes]
	for _, ends := range DrawLinks(random, nodes) {
		size.From, size.To = topology.Node(at[ends[0]]), topology.Node(at[ends[1]])
		links = append(links, size)
	}
	return links
}

// DrawSet returns networks as the thesis draws them: on three or four nodes, with one of some widths
// for all the links of each.
func DrawSet(random *rand.Rand, g *topology.Graph, count int, transparent bool, widths ...int) []Network {
	networks := make([]Network, count)
	for d := range networks {
		size := state.Demand{Slices: widths[random.IntN(len(widths))]}
		networks[d] = Network{Transparent: transparent, Links: Draw(random, g, 3+random.IntN(2), size)}
	}
	return networks
}
