package vnet

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// GRASP embeds as many of a set as it can, after Table 3.1. The thesis has it for TVONA, and
// here it takes networks of either kind.
type GRASP struct {
	// Iterations is how many solutions are built and completed: phases 2 and 3.
	Iterations int
	// Exchanges is how many steps of a further local search the best of them gets. The thesis has none.
	Exchanges int
	Seed      uint64
}

// DefaultGRASP has the thesis's count of iterations.
var DefaultGRASP = GRASP{Iterations: 125, Exchanges: 6000, Seed: 1}

const (
	// unbegunFactor makes the links of a network that has none lit yet dearer, so that those under
	// construction get finished.
	unbegunFactor = 4
	setPatience   = 200
)

// set is the search for a solution. Its searcher holds the solution at hand.
type set struct {
	*searcher
	networks []Network
	jobs     []*job
	random   *rand.Rand
	// hopeful lists the networks that fit while no other of the set is there.
	hopeful []int
}

// Solve changes nothing. If ctx ends, it returns the best that it has found.
func (g GRASP) Solve(ctx context.Context, s *state.Reader, networks []Network) Solution {
	t := &set{searcher: newSearcher(s, setPatience), networks: networks, jobs: thriftyJobs(s, networks), random: rand.New(rand.NewPCG(g.Seed, 0))}
	best := FirstFit(s, networks)
	t.findHopeful(ctx, s) // phase 1
	for i := 0; i < g.Iterations && !t.isComplete(best) && ctx.Err() == nil; i++ {
		sol := t.complete(ctx, t.construct(ctx))
		t.release(sol)
		if t.isBetter(sol, best) {
			best = sol
		}
	}
	const round = 500
	for left := g.Exchanges; left > 0 && ctx.Err() == nil; left -= round {
		for d, e := range best {
			networks[d].Hold(t.trial, e)
		}
		best = t.exchange(ctx, best, min(left, round))
	}
	return best
}

// thriftyJobs prices candidates by the spectrum that they take. For one wavelength that is the
// thesis's count of hops.
func thriftyJobs(s *state.Reader, networks []Network) []*job {
	jobs := make([]*job, len(networks))
	for d := range networks {
		jobs[d] = newJob(s, &networks[d])
		jobs[d].price(bySpectrum)
	}
	return jobs
}

func (t *set) findHopeful(ctx context.Context, s *state.Reader) {
	alone := newSearcher(s, onlinePatience)
	for d, j := range t.jobs {
		if ctx.Err() != nil {
			return
		}
		if e := alone.embed(j); e != nil {
			j.Free(alone.trial, e)
			t.hopeful = append(t.hopeful, d)
		}
	}
}

func (t *set) isComplete(sol Solution) bool {
	return !slices.ContainsFunc(t.hopeful, func(d int) bool { return sol[d] == nil })
}

func (t *set) isBetter(a, b Solution) bool {
	va, vb := a.Value(t.networks), b.Value(t.networks)
	return va > vb || va == vb && a.used() < b.used()
}

func (t *set) release(sol Solution) {
	for d, e := range sol {
		t.networks[d].Free(t.trial, e)
	}
}

// site is a network under construction.
type site struct {
	*job
	places Embedding // with no route where a link has none yet
	lit    int
	slot   spectrum.Slot // of the link that was lit last
}

// entry stands for all that one link has in the candidate list.
type entry struct {
	*site
	link int
	// left starts at the cheapest candidate that may have room. Room only shrinks in phase 2.
	left []*way
}

// construct is phase 2: it lights one of the cheapest candidates of any link, until none is left.
func (t *set) construct(ctx context.Context) []site {
	sites := make([]site, len(t.jobs))
	var list, cheapest []*entry
	for _, d := range t.hopeful {
		sites[d] = site{job: t.jobs[d], places: make(Embedding, len(t.jobs[d].Links))}
		for l, ways := range t.jobs[d].ways {
			list = append(list, &entry{&sites[d], l, ways})
		}
	}
	for {
		least := math.MaxInt
		list = slices.DeleteFunc(list, func(e *entry) bool {
			for len(e.left) > 0 && !t.hasRoom(e, e.left[0]) {
				e.left = e.left[1:]
			}
			if len(e.left) == 0 {
				return true
			}
			cost := e.left[0].cost
			if e.lit == 0 {
				cost *= unbegunFactor
			}
			if cost < least {
				least, cheapest = cost, cheapest[:0]
			}
			if cost == least {
				cheapest = append(cheapest, e)
			}
			return false
		})
		if len(list) == 0 || ctx.Err() != nil {
			return sites
		}
		t.light(cheapest[t.random.IntN(len(cheapest))])
	}
}

func (e *entry) width(w *way) int {
	if e.Transparent {
		return e.widths[0]
	}
	return w.width
}

func (t *set) hasRoom(e *entry, w *way) bool {
	switch {
	case w.width > e.width(w) || !t.trial.HasTransponders(&e.Links[e.link], 1):
		return false
	case e.Transparent && e.lit > 0:
		return t.trial.Spectrum.IsFree(w.fibres(), e.slot)
	}
	return t.trial.Spectrum.Find(w.fibres(), e.width(w), spectrum.FirstFit, 0) != spectrum.None
}

// light draws one of a link's cheapest candidates, and takes the link off the list.
func (t *set) light(e *entry) {
	w, ties := e.left[0], 1
	for _, other := range e.left[1:] {
		if other.cost > w.cost {
			break
		}
		if t.hasRoom(e, other) {
			if ties++; t.random.IntN(ties) == 0 {
				w = other
			}
		}
	}
	if !e.Transparent || e.lit == 0 {
		// A wavelength is drawn, as in the thesis. A wider slot that lay anywhere would waste its sides.
		fit := spectrum.RandomFit
		if e.width(w) > 1 {
			fit = [...]spectrum.Fit{spectrum.FirstFit, spectrum.LastFit}[t.random.IntN(2)]
		}
		e.slot = spectrum.Slot{First: t.trial.Spectrum.Find(w.fibres(), e.width(w), fit, t.random.Uint32()), Width: e.width(w)}
	}
	e.left = nil
	if p := w.at(e.slot); t.hold(&e.Links[e.link], p) {
		e.places[e.link] = p
		e.lit++
	}
}

// complete is phase 3: it takes out what is half built, and tries each such network again as a
// whole, the least built first.
func (t *set) complete(ctx context.Context, sites []site) Solution {
	sol := make(Solution, len(sites))
	var unfinished []int
	for _, d := range t.hopeful {
		st := &sites[d]
		if st.lit == len(st.places) {
			sol[d] = st.places
			continue
		}
		unfinished = append(unfinished, d)
		for l, p := range st.places {
			if p.Route != nil {
				t.trial.Free(&st.Links[l], p)
			}
		}
	}
	slices.SortStableFunc(unfinished, func(a, b int) int { return sites[a].lit*len(sites[b].places) - sites[b].lit*len(sites[a].places) })
	for _, d := range unfinished {
		if ctx.Err() == nil {
			sol[d] = t.embed(t.jobs[d])
		}
	}
	return sol
}
