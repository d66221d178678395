package dovip

import (
	"cmp"
	"context"
	"math"
	"slices"

	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// beam bounds the placements of one infrastructure that are looked at. Up to it they are all.
const beam = 2000

type planner struct {
	*Problem
	trial  *state.Scratch
	fibres []spectrum.Fibre
	grid   int
	plan   *Plan
}

// hosting is a data centre for each node of an infrastructure, or for its first few.
type hosting struct {
	hosts []int
	// cost is the IT term of eq. 3.29, with its weight.
	cost float64
	// hops is the least spectrum that the links between those nodes can take.
	hops int
}

// rounded makes equal costs of sums that differ only by the order of their terms.
func rounded(cost float64) float64 { return math.Round(cost*1e12) / 1e12 }

// place is phase 2 for one infrastructure: it lights more wavelengths for as long as that could pay.
func (p *planner) place(ctx context.Context, d int) error {
	vi := &p.Infrastructures[d]
	hostings := p.hostings(vi)
	var best *hosting
	var embedding vnet.Embedding
	least, widths := math.Inf(1), 0
	for _, l := range vi.Links {
		widths += l.Slices
	}
	// With a slot of its own for every link, more slices cannot help. Those off limits do not count.
	for top := p.plan.Slices; top <= p.grid && !p.hasSpare(top-1, widths); top++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		below := p.trial.Scratch()
		if top < p.grid {
			below.Spectrum.Take(p.fibres, spectrum.Slot{First: top, Width: p.grid - top})
		}
		found := false
		for i := range hostings {
			h := &hostings[i]
			cost := rounded(p.Alpha*float64(top)/float64(p.grid) + h.cost)
			if cost > least || cost == least && (!found || h.hops >= embedding.Used()) {
				break
			}
			if e := (vnet.Online{}).Embed(below.Reader, p.network(vi, h.hosts)); e != nil && (cost < least || e.Used() < embedding.Used()) {
				best, embedding, least, found = h, e, cost, true
			}
		}
	}
	if best == nil {
		return nil
	}
	p.network(vi, best.hosts).Hold(p.trial, embedding)
	p.plan.Hosts[d], p.plan.Embeddings[d], p.plan.Centres = best.hosts, embedding, p.loaded(vi, best.hosts)
	for _, place := range embedding {
		p.plan.Slices = max(p.plan.Slices, place.Slot.End())
	}
	return nil
}

// hasSpare reports whether every fibre has a run of so many slices free under some top, beyond those installed.
func (p *planner) hasSpare(top, width int) bool {
	return top-width >= p.plan.Slices && p.trial.Spectrum.IsFree(p.fibres, spectrum.Slot{First: top - width, Width: width})
}

func (p *planner) network(vi *Infrastructure, hosts []int) *vnet.Network {
	n := &vnet.Network{}
	for _, l := range vi.Links {
		n.Links = append(n.Links, state.Demand{From: p.Centres[hosts[l.From]], To: p.Centres[hosts[l.To]], Slices: l.Slices})
	}
	return n
}

// loaded returns what the centres would need with some more guests.
func (p *planner) loaded(vi *Infrastructure, hosts []int) []IT {
	centres := slices.Clone(p.plan.Centres)
	for node, c := range hosts {
		centres[c] = centres[c].hosting(vi.Nodes[node])
	}
	return centres
}

// hostings returns ways to put the nodes on distinct centres (eqs. 3.41 to 3.43), the cheapest first.
func (p *planner) hostings(vi *Infrastructure) []hosting {
	// The denominators of eq. 3.29. The first is zero there until something is placed, so it takes
	// in the infrastructure's own frequency, as the others do its amounts.
	scale := most(p.plan.Centres).hosting(most(vi.Nodes))
	scale[CPUGHz] *= float64(len(p.Centres))
	kept := []hosting{{}}
	for range vi.Nodes {
		var longer []hosting
		for _, h := range kept {
			for c := range p.Centres {
				if slices.Contains(h.hosts, c) {
					continue
				}
				hosts := append(slices.Clone(h.hosts), c)
				if hops, joined := p.hopsToLast(vi, hosts); joined {
					longer = append(longer, hosting{hosts, rounded((1 - p.Alpha) * p.weigh(needs(p.loaded(vi, hosts)), scale)), h.hops + hops})
				}
			}
		}
		slices.SortStableFunc(longer, func(a, b hosting) int { return cmp.Or(cmp.Compare(a.cost, b.cost), a.hops-b.hops) })
		kept = longer[:min(len(longer), beam)]
	}
	return kept
}

// hopsToLast is the spectrum on the first routes of the links that the last of some hosts completes.
func (p *planner) hopsToLast(vi *Infrastructure, hosts []int) (sum int, joined bool) {
	for _, l := range vi.Links {
		if max(l.From, l.To) != len(hosts)-1 {
			continue
		}
		route := p.trial.Route(p.Centres[hosts[l.From]], p.Centres[hosts[l.To]], 0)
		if route == nil {
			return 0, false
		}
		sum += l.Slices * route.Hops()
	}
	return sum, true
}
