// Package dovip dimensions an optical network and its data centres for a set of virtual
// infrastructures: the Deterministic Ordering Virtual Infrastructure Planner of Pagès 2014,
// section 3.5 and Table 3.4.
//
// The thesis solves an ILP for each infrastructure in turn. Its objective depends only on where the
// virtual nodes go and on how many wavelengths are lit, so this package goes through the placements
// of the nodes instead, and embeds the links of each with package vnet. Among placements that the
// objective cannot tell apart it takes the one with the fewest wavelengths, and then the least spectrum.
package dovip

import (
	"cmp"
	"context"
	"slices"

	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// IT has an amount of each resource.
type IT [4]float64

// The resources. A data centre needs the highest CPU frequency that any of its guests asks for
// (eq. 3.30), and the sum of each of the others.
const (
	CPUGHz = iota
	StorageGB
	MemoryGB
	Cores
)

func (it IT) hosting(guest IT) IT {
	it[CPUGHz] = max(it[CPUGHz], guest[CPUGHz])
	for r := StorageGB; r <= Cores; r++ {
		it[r] += guest[r]
	}
	return it
}

func most(all []IT) (top IT) {
	for _, it := range all {
		for r := range it {
			top[r] = max(top[r], it[r])
		}
	}
	return top
}

// Infrastructure is a virtual network whose nodes have no place yet.
type Infrastructure struct {
	Nodes []IT
	Links []Link
}

// Link joins two of an infrastructure's nodes, by their indexes.
type Link struct{ From, To, Slices int }

// Problem is what is to be planned. The grid is the most that can be installed, the thesis's W.
type Problem struct {
	Centres         []topology.Node
	Infrastructures []Infrastructure
	// Alpha, from 0 to 1, is the weight of wavelengths against IT.
	Alpha float64
	// Beta weighs the resources against one another.
	Beta IT
}

// Plan is the dimensioning, and where everything went.
type Plan struct {
	// Slices is how many each link needs, from the lowest up.
	Slices int
	// Centres has what each data centre needs.
	Centres []IT
	// Hosts has, for each infrastructure, the data centre of each node by its index, or nil if it fits nowhere.
	Hosts      [][]int
	Embeddings vnet.Solution
}

// Needs returns the IT figures of Table 3.5: the sum of the centres' CPU frequencies, and the most
// that any of them needs of each other resource.
func (p *Plan) Needs() IT { return needs(p.Centres) }

func needs(centres []IT) IT {
	it := most(centres)
	it[CPUGHz] = 0
	for _, c := range centres {
		it[CPUGHz] += c[CPUGHz]
	}
	return it
}

// Solve plans on a network with nothing lit. It changes nothing.
func Solve(ctx context.Context, s *state.Reader, p *Problem) (*Plan, error) {
	n := len(p.Infrastructures)
	pl := &planner{Problem: p, trial: s.Scratch(), plan: &Plan{Centres: make([]IT, len(p.Centres)), Hosts: make([][]int, n), Embeddings: make(vnet.Solution, n)}}
	for f := range s.Graph.FibreCount() {
		pl.fibres = append(pl.fibres, f)
		pl.grid = max(pl.grid, s.Graph.Slices(topology.LinkOf(f)))
	}
	for _, d := range p.order() {
		if err := pl.place(ctx, d); err != nil {
			return nil, err
		}
	}
	return pl.plan, nil
}

// order is phase 1: the costliest by eq. 3.28 goes first.
func (p *Problem) order() []int {
	n := len(p.Infrastructures)
	order, costs, peaks, widths := make([]int, n), make([]float64, n), make([]IT, n), make([]int, n)
	var links, width, nodes int
	for d, vi := range p.Infrastructures {
		order[d], peaks[d], links, nodes = d, most(vi.Nodes), max(links, len(vi.Links)), max(nodes, len(vi.Nodes))
		for _, l := range vi.Links {
			width, widths[d] = max(width, l.Slices), widths[d]+l.Slices
		}
	}
	top := most(peaks)
	for d, vi := range p.Infrastructures {
		costs[d] = p.Alpha*share(float64(widths[d]), float64(links*width)) +
			(1-p.Alpha)*p.weigh(peaks[d], top)*share(float64(len(vi.Nodes)), float64(nodes))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(costs[b], costs[a]) })
	return order
}

// weigh adds up the resources, each as a share of its scale.
func (p *Problem) weigh(it, scale IT) (sum float64) {
	for r := range it {
		sum += p.Beta[r] * share(it[r], scale[r])
	}
	return sum
}

func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
