package vnet

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// FirstFit is the thesis's baseline (section 3.2.3). It takes the networks in order, each link on
// its shortest route whatever the load, in the lowest slot.
//
// The links of a transparent network cannot share a fibre, so each takes the shortest route that
// those before it leave, and the slot is the lowest that all have free.
func FirstFit(s *state.Reader, networks []Network) Solution {
	x := newSearcher(s, 0)
	sol := make(Solution, len(networks))
	for d := range networks {
		switch j := newJob(s, &networks[d]); {
		case !j.isRouted():
		case j.Transparent:
			sol[d] = x.firstFitTransparent(j)
		default:
			sol[d] = x.firstFitOpaque(j)
		}
	}
	return sol
}

func (x *searcher) lowest(fibres []spectrum.Fibre, width int) spectrum.Slot {
	return spectrum.Slot{First: x.trial.Spectrum.Find(fibres, width, spectrum.FirstFit, 0), Width: width}
}

func (x *searcher) firstFitOpaque(j *job) (e Embedding) {
	for l, ways := range j.ways {
		p := ways[0].at(x.lowest(ways[0].fibres(), ways[0].width))
		if !x.hold(&j.Links[l], p) {
			j.Free(x.trial, e)
			return nil
		}
		e = append(e, p)
	}
	return e
}

func (x *searcher) firstFitTransparent(j *job) Embedding {
	var chosen []*way
	var fibres []spectrum.Fibre
	width := 0
	for _, ways := range j.ways {
		i := slices.IndexFunc(ways, func(w *way) bool {
			return !slices.ContainsFunc(chosen, func(other *way) bool { return x.picker.clash(w, other) })
		})
		if i < 0 {
			return nil
		}
		chosen, fibres, width = append(chosen, ways[i]), append(fibres, ways[i].fibres()...), max(width, ways[i].width)
	}
	if e := inSlot(chosen, x.lowest(fibres, width)); x.holdAll(j.Network, e) {
		return e
	}
	return nil
}
