package sim

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// size is one size of request.
type size struct {
	name   string
	slices int
	gbps   float64
	// more is how many whole numbers above gbps are as likely as it is.
	more uint64
	// bandwidth weighs a request in slices against one in Gb/s: what it could carry at best.
	bandwidth float64
}

func inSlices(n int, g *topology.Graph) size {
	return size{name: words.Count(n, "slice"), slices: n, bandwidth: float64(n) * g.Grid.SliceGHz * g.Modes[0].Efficiency}
}

func inGbps(gbps float64) size {
	return size{name: fmt.Sprintf("%.10g Gb/s", gbps), gbps: gbps, bandwidth: gbps}
}

func (s *Size) inGHz(ghz float64, g *topology.Graph) size {
	grid := g.Grid
	if s.GuardGHz != nil {
		grid.GuardSlices, grid.GuardGHz = 0, 0
	}
	width := grid.Width(ghz+valueOr(s.GuardGHz, 0), events.Mode{Efficiency: 1})
	return size{name: fmt.Sprintf("%.10g GHz", ghz), slices: width, bandwidth: ghz * g.Modes[0].Efficiency}
}

func (s *Size) list(g *topology.Graph) []size {
	var sizes []size
	for _, n := range s.Slices {
		sizes = append(sizes, inSlices(n, g))
	}
	for _, gbps := range s.Gbps {
		sizes = append(sizes, inGbps(gbps))
	}
	for _, ghz := range s.GHz {
		sizes = append(sizes, s.inGHz(ghz, g))
	}
	if r := s.GbpsRange; len(r) > 0 {
		least := inGbps(float64(r[0]))
		least.name, least.more = fmt.Sprintf("%d–%d Gb/s", r[0], r[1]), uint64(r[1]-r[0])
		sizes = append(sizes, least)
	}
	return sizes
}

// fits reports a size that an empty network would refuse on any route.
func (s size) fits(g *topology.Graph) error {
	if s.slices > g.Grid.Slices {
		return events.Invalidf("a request of %d slices is wider than the grid's %d", s.slices, g.Grid.Slices)
	}
	if width := g.Grid.Width(s.gbps, g.Modes[0]); s.gbps > 0 && !g.FixedRates && width > g.Grid.Slices {
		return events.Invalidf("%.10g Gb/s needs %d slices even in %s, which is wider than the grid's %d", s.gbps, width, g.Modes[0].Name, g.Grid.Slices)
	}
	return nil
}

// kind is one size within one class.
type kind struct {
	size
	class  int
	oneWay bool
	// highBelow is the share of high priority, out of 2³².
	highBelow uint64
}

// mix is what requests are drawn from. All runs share it.
type mix struct {
	classes []string
	kinds   []kind
	byKind  lottery
	nodes   uint64
	pairs   [][2]topology.Node // nil where all are equally likely
	byPair  lottery
}

// classIndex returns the number of a class, which it adds if it is new.
func (m *mix) classIndex(name string) int {
	if i := slices.Index(m.classes, name); i >= 0 {
		return i
	}
	m.classes = append(m.classes, name)
	return len(m.classes) - 1
}

// newMix compiles traffic that is valid. Where that has no classes, each size is one.
func newMix(t *Traffic, g *topology.Graph) *mix {
	m := &mix{nodes: uint64(len(g.Nodes))}
	classes := t.Classes
	if len(classes) == 0 {
		classes = []Class{{Size: t.Size}}
	}
	var weights []float64
	for _, c := range classes {
		high := map[string]float64{"": t.HighPriority, events.High: 1, events.Low: 0}[c.Priority]
		sizes := c.list(g)
		for _, sz := range sizes {
			oneWay := cmp.Or(c.Direction, t.Direction) == events.OneWay
			m.kinds = append(m.kinds, kind{sz, m.classIndex(cmp.Or(c.Name, sz.name)), oneWay, uint64(high * (1 << 32))})
			weights = append(weights, valueOr(c.Weight, 1)/float64(len(sizes)))
		}
	}
	m.byKind, weights = newLottery(weights), nil
	for _, f := range t.Matrix {
		if weight := valueOr(f.Weight, 1); weight > 0 {
			from, _ := g.FindNode(f.From)
			to, _ := g.FindNode(f.To)
			m.pairs, weights = append(m.pairs, [2]topology.Node{from, to}), append(weights, weight)
		}
	}
	m.byPair = newLottery(weights)
	return m
}

// lottery draws a weighted index in constant time, by the alias method (Walker 1977, Vose 1991).
type lottery []ticket

type ticket struct {
	keepBelow uint64 // out of 2⁶³
	otherwise int
}

func newLottery(weights []float64) lottery {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	l, share := make(lottery, len(weights)), make([]float64, len(weights))
	var small, large []int
	for i, w := range weights {
		l[i] = ticket{1 << 63, i}
		if share[i] = w / total * float64(len(weights)); share[i] < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for len(small) > 0 && len(large) > 0 {
		s, donor := small[0], large[0]
		l[s], small = ticket{uint64(share[s] * (1 << 63)), donor}, small[1:]
		if share[donor] = (share[donor] + share[s]) - 1; share[donor] < 1 {
			small, large = append(small, donor), large[1:]
		}
	}
	return l
}

func (l lottery) draw(random uint64) int {
	i, rest := bits.Mul64(random, uint64(len(l)))
	if rest>>1 < l[i].keepBelow {
		return int(i)
	}
	return l[i].otherwise
}
