// Package exact plans a whole set of demands at once, by the integer programs of Velasco et al.
// 2017, section II: LinkPath is AP-RMSA, and NodeLink is NA-RMSA and P2MP-RMSA.
//
// Goals are met one after the other, each at no cost to those before it. For each, a heuristic
// gives an answer, the program without slot positions gives a bound and often a better answer, and
// the whole program settles what is left between the two.
package exact

import (
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// Problem is a network, what stays on it, and the demands to place.
type Problem struct {
	Graph *topology.Graph
	// Free is the spectrum that the demands may take.
	Free *spectrum.View
	// Down marks the links that carry no light.
	Down []bool
	// Transponders counts, by node, those that the demands may take. Nil sets no limit.
	Transponders []int
	Fixed        Fixed
	Demands      []Demand
	Goals        []Goal
	// LinkPrices, by link, and NodePrice, for each node that has a link, count towards Cost.
	LinkPrices []float64
	NodePrice  float64
	// Starts is further answers to begin from, such as another heuristic's.
	Starts []Allocation
}

// Fixed is what the lightpaths that are no demands add to the goals.
type Fixed struct {
	// Links marks those that they cross.
	Links []bool
	// Values has the goals that do not go by links, and for Cost the price of transponders.
	Values map[Goal]float64
}

// Demand asks for light from one node to one or several others.
type Demand struct {
	ID     string
	From   topology.Node
	To     []topology.Node
	OneWay bool
	Gbps   float64
	// Required is set on one that must be served.
	Required bool
	// Options is the ways to send it, the most efficient first.
	Options []Option
	// Excluded marks the links that NodeLink must keep it off. It may be nil.
	Excluded []bool
	// Routes is the candidates of LinkPath, each with its option.
	Routes []Light
	// Present is where it lies now, if anywhere. It stays there unless moving gains something.
	Present []Light
}

// Option is a mode with what it means for one demand.
type Option struct {
	Mode, Width int
	ReachMetres int64
	// Price is that of one transponder.
	Price float64
}

// Light is a lightpath or a light-tree. Each of its fibres leaves the source, or a node that an
// earlier one reaches.
type Light struct {
	Fibres []spectrum.Fibre
	Drops  []topology.Node
	Option
	First int
}

// Slot returns the slices that it holds.
func (l *Light) Slot() spectrum.Slot { return spectrum.Slot{First: l.First, Width: l.Width} }

// Allocation has the light of each demand, and none for one that is not served.
type Allocation [][]Light

// MayCross reports whether a fibre is not excluded.
func (d *Demand) MayCross(f spectrum.Fibre) bool {
	return d.Excluded == nil || !d.Excluded[topology.LinkOf(f)]
}

// holds returns the fibres on which light over some fibres takes its slot.
func (d *Demand) holds(forward []spectrum.Fibre) []spectrum.Fibre {
	if d.OneWay {
		return forward
	}
	both := append(make([]spectrum.Fibre, 0, 2*len(forward)), forward...)
	for _, f := range forward {
		both = append(both, f^1)
	}
	return both
}

// footprint counts the slices that some light holds, over all fibres.
func (d *Demand) footprint(lights ...Light) (sum int) {
	for _, l := range lights {
		sum += len(l.Fibres) * l.Width
	}
	if d.OneWay {
		return sum
	}
	return 2 * sum
}

func price(lights []Light) (sum float64) {
	for _, l := range lights {
		sum += l.Price * float64(1+len(l.Drops))
	}
	return sum
}

func highest(lights []Light) (end int) {
	for _, l := range lights {
		end = max(end, l.Slot().End())
	}
	return end
}
