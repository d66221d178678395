package vnet

import (
	"iter"
	"math/bits"
	"slices"

	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Listing the groups is given up beyond these, which take some seconds.
const (
	maxGroups     = 200_000
	maxGroupSteps = 20_000_000
)

// group is a set of networks, by the bits of their indexes.
type group uint64

func (g group) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; g != 0 && yield(bits.TrailingZeros64(uint64(g))); g &= g - 1 {
		}
	}
}

// layerProgram is exact for transparent networks of one width on fibres that are all alike, and
// nil otherwise, or once it is late. The spectrum then falls into layers of that width, each a copy of the real network.
// It lists the groups of networks that can share a layer, and chooses one group for each.
func layerProgram(s *state.Reader, jobs []*job, isLate func() bool) *program {
	layers := layersOf(s, jobs)
	if layers == nil {
		return nil
	}
	picker := newPicker(s.Graph)
	route := func(g group) []*way {
		var ways [][]*way
		for d := range g.members() {
			ways = append(ways, jobs[d].ways...)
		}
		return picker.anyOf(ways)
	}
	picker.steps = maxGroupSteps
	groups := largestGroups(len(jobs), func(g group) bool { return !isLate() && route(g) != nil })
	if groups == nil || picker.steps <= 0 || isLate() {
		return nil
	}

	p := newProgram(s, jobs)
	chosen, hosts := make([]milp.Var, len(groups)), make([]milp.Expr, len(jobs))
	for i, g := range groups {
		chosen[i] = p.Binary()
		for d := range g.members() {
			hosts[d].Add(1, chosen[i])
		}
	}
	p.AtMost("a layer has one group", milp.Sum(chosen...), float64(len(layers)))
	for d := range jobs {
		p.AtLeast("a network is in a group", hosts[d].Plus(-1, p.embedded[d]), 0)
	}
	p.write = func(sol Solution, values milp.Values) bool {
		for _, layer := range layers {
			var here group
			for d, e := range sol {
				if e != nil && layer.Overlaps(spectrum.Slot{First: e[0].Slot.First, Width: 1}) {
					here |= 1 << d
				}
			}
			i := slices.IndexFunc(groups, func(g group) bool { return g&here == here })
			if i < 0 {
				return false
			}
			values[chosen[i]] = 1
		}
		return true
	}
	p.read = func(values milp.Values) Solution {
		sol, free := make(Solution, len(jobs)), layers
		for i, g := range groups {
			if !values.IsSet(chosen[i]) {
				continue
			}
			picker.steps = maxGroupSteps
			ways := route(g)
			for d := range g.members() {
				if sol[d] == nil && values.IsSet(p.embedded[d]) {
					sol[d] = inSlot(ways[:len(jobs[d].Links)], free[0])
				}
				ways = ways[len(jobs[d].Links):]
			}
			free = free[1:]
		}
		return sol
	}
	return p
}

func layersOf(s *state.Reader, jobs []*job) (layers []spectrum.Slot) {
	if len(jobs) > 64 || slices.ContainsFunc(jobs, func(j *job) bool { return len(j.widths) != 1 || j.widths[0] != jobs[0].widths[0] }) {
		return nil
	}
	gaps, width := slices.Collect(s.Spectrum.Gaps(0)), jobs[0].widths[0]
	for f := range s.Graph.FibreCount() {
		if !slices.Equal(gaps, slices.Collect(s.Spectrum.Gaps(f))) {
			return nil
		}
	}
	for _, gap := range gaps {
		for first := gap.First; first+width <= gap.End(); first += width {
			layers = append(layers, spectrum.Slot{First: first, Width: width})
		}
	}
	return layers
}

// largestGroups returns the groups that fit and to which nothing can be added, or nil if they are
// too many. It goes by size, and tests a group only if it fits without any one of its members.
func largestGroups(networks int, fits func(group) bool) (largest []group) {
	for level, count := []group{0}, 0; len(level) > 0; {
		grows := make(map[group]bool, len(level))
		for _, g := range level {
			grows[g] = false
		}
		var next []group
		for _, g := range level {
		candidates:
			for d := bits.Len64(uint64(g)); d < networks; d++ {
				larger := g | 1<<d
				for m := range g.members() {
					if _, fitted := grows[larger&^(1<<m)]; !fitted {
						continue candidates
					}
				}
				if !fits(larger) {
					continue
				}
				if count++; count > maxGroups {
					return nil
				}
				next = append(next, larger)
				for m := range larger.members() {
					grows[larger&^(1<<m)] = true
				}
			}
		}
		for _, g := range level {
			if !grows[g] {
				largest = append(largest, g)
			}
		}
		level = next
	}
	return largest
}
