package compact

import (
	"slices"

	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// packer is a plan in the making, and the spectrum after its moves.
type packer struct {
	paths         []*path
	free          *spectrum.Map
	fragmentation []float64 // by fibre
	upward        bool

	moves  []state.Move
	budget int
	gained float64
	// useful counts the moves up to the last that gains. The others only open the way for one.
	useful int

	targets []spectrum.Slot // scratch for aim
}

// path is a movable lightpath, with the best move that it had when last looked at.
type path struct {
	state.Move
	from   spectrum.Slot
	fibres []spectrum.Fibre
	gain   float64 // the fall in fragmentation, summed over its fibres
	moved  bool
}

func newPacker(s *state.Reader, budget int) *packer {
	p := &packer{free: s.Spectrum.Clone(), upward: s.Policy.Fit == spectrum.LastFit, budget: budget}
	for f := range s.Graph.FibreCount() {
		p.fragmentation = append(p.fragmentation, p.free.Fragmentation(f))
	}
	for _, svc := range s.Services() {
		for i, lp := range svc.Lightpaths {
			if layout.Movable(svc, i) {
				p.paths = append(p.paths, &path{Move: state.Move{Service: svc, Lightpath: i}, from: lp.Slot, fibres: lp.Route.Fibres(svc.OneWay)})
			}
		}
	}
	return p
}

// aim finds a lightpath's best move into the first few gaps that it fits, and reports whether
// there is one that does no harm.
func (p *packer) aim(c *path, gaps int) (found bool) {
	p.free.Release(c.fibres, c.from)
	defer p.free.Take(c.fibres, c.from)

	p.targets = p.targets[:0]
	for gap := range p.free.Gaps(c.fibres...) {
		to := spectrum.Slot{First: gap.First, Width: c.from.Width}
		if p.upward {
			to.First = gap.End() - to.Width
		}
		if gap.Width >= to.Width && to != c.from && p.upward == (to.First > c.from.First) {
			p.targets = append(p.targets, to)
		}
	}
	if p.upward {
		slices.Reverse(p.targets)
	}
	for _, to := range p.targets[:min(gaps, len(p.targets))] {
		p.free.Take(c.fibres, to)
		gain := 0.0
		for _, f := range c.fibres {
			gain += p.fragmentation[f] - p.free.Fragmentation(f)
		}
		p.free.Release(c.fibres, to)
		if gain >= 0 && (!found || gain > c.gain) {
			c.To, c.gain, found = to, gain, true
		}
	}
	return found
}

func (p *packer) move(c *path) {
	p.free.Release(c.fibres, c.from)
	p.free.Take(c.fibres, c.To)
	for _, f := range c.fibres {
		p.fragmentation[f] = p.free.Fragmentation(f)
	}
	c.moved, p.moves, p.gained = true, append(p.moves, c.Move), p.gained+c.gain
	// A gain and a loss of the same size on two fibres can leave a rounding error.
	if c.gain > 1e-9 {
		p.useful = len(p.moves)
	}
}
