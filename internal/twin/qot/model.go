// Package qot estimates the quality of transmission with the Gaussian-noise model.
//
// A ROADM levels every channel, so the noise of a link does not depend on what came before it.
// Each direction of a link is therefore designed once, when it is first asked for, and a path
// only adds up its links.
package qot

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Model is a network's physical layer. It never changes, so states and goroutines share it.
type Model struct {
	*plant
	degraded map[topology.Link][]events.Degradation
	lines    []atomic.Pointer[line] // by fibre
}

// plant is what a model keeps when a part degrades.
type plant struct {
	*catalogue
	graph      *topology.Graph
	comb       comb
	thresholds []float64 // by mode
	// terminalNoise is, by node, what adding or dropping there adds, over the signal, in 0.1 nm.
	terminalNoise    []float64
	transmitterNoise float64
}

// line is one direction of a link.
type line struct {
	// stages is nil for a band that neither the grid nor the design load reaches.
	stages [bands][]Stage
	noise  [bands]lineNoise
	// fullLoad is the ratio of noise to signal at the worst place of a grid that is all lit.
	fullLoad float64
	comb     func() []channelNoise
}

// New returns the model of a network as it was designed.
func New(g *topology.Graph) *Model {
	p := &plant{catalogue: newCatalogue(g.Equipment, g.Grid), graph: g, terminalNoise: make([]float64, len(g.Nodes))}
	p.comb.fill(p.load)
	p.transmitterNoise = linear(-p.load.TransmitterOSNRDB)
	for _, mode := range g.Modes {
		p.thresholds = append(p.thresholds, threshold(mode))
	}
	for i, n := range g.Nodes {
		if r, _ := p.roadm(n.Roadm); !r.None {
			p.terminalNoise[i] = linear(-r.AddDropOSNRDB) / 2
		}
	}
	return p.asDesigned()
}

func (p *plant) asDesigned() *Model {
	return &Model{p, map[topology.Link][]events.Degradation{}, make([]atomic.Pointer[line], p.graph.FibreCount())}
}

func (m *Model) line(f spectrum.Fibre) *line {
	if l := m.lines[f].Load(); l != nil {
		return l
	}
	l := m.build(f) // two goroutines may both get here, and build the same
	m.lines[f].Store(l)
	return l
}

func (m *Model) build(f spectrum.Fibre) *line {
	link := m.graph.Links[topology.LinkOf(f)]
	start, end := m.graph.Ends(f)
	from, _ := m.roadm(m.graph.Nodes[start].Roadm)
	to, _ := m.roadm(m.graph.Nodes[end].Roadm)
	elements := []events.Element{{Kind: events.Fibre, KM: link.KM}}
	for _, given := range link.Lines {
		if given.From != m.graph.Name(start) {
			continue
		}
		from.OutDBm = cmp.Or(given.RoadmDBm, from.OutDBm)
		if len(given.Elements) > 0 {
			elements = given.Elements
		}
	}
	elements = m.layOut(elements, from, to)
	l := &line{}
	for b := range bands {
		low, high := m.gridIn(b, f)
		if channels := cmp.Or(m.comb.channels[b], int((high-low)/m.spacingHz()+0.5)); channels > 0 || high > low {
			l.stages[b] = m.design(elements, from, to, b, max(channels, 1))
			degrade(l.stages[b], m.degraded[topology.LinkOf(f)], m.graph.Name(start) != link.A)
			l.noise[b] = m.sumNoise(l.stages[b])
		}
	}
	l.fullLoad = m.worstNoise(l, f)
	l.comb = sync.OnceValue(func() []channelNoise { return m.combNoise(l) })
	return l
}

func indexes(stages []Stage, kind string) (found []int) {
	for i, s := range stages {
		if s.Kind == kind {
			found = append(found, i)
		}
	}
	return found
}

// Stages returns a fibre's elements as designed: for the C band, or the L band if it has only that.
func (m *Model) Stages(f spectrum.Fibre) []Stage {
	l := m.line(f)
	if l.stages[bandC] == nil {
		return l.stages[bandL]
	}
	return l.stages[bandC]
}

// Count returns how many spans or amplifiers a fibre has; kind is events.Fibre or events.Amplifier.
func (m *Model) Count(f spectrum.Fibre, kind string) int { return len(indexes(m.Stages(f), kind)) }

// Warnings says which types the network names and the equipment lacks, and what took their place.
func (m *Model) Warnings() []string {
	unknown := map[string]bool{}
	check := func(kind, name string, known bool) {
		if name != "" && !known {
			unknown[fmt.Sprintf("%s %q", kind, name)] = true
		}
	}
	for _, n := range m.graph.Nodes {
		r, known := m.roadm(n.Roadm)
		check("ROADM", r.Type, known)
		for _, name := range slices.Concat(r.Boosters, r.Preamps) {
			check(events.Amplifier, name, m.amplifier(name) != nil)
		}
	}
	for _, l := range m.graph.Links {
		for _, given := range l.Lines {
			for _, e := range given.Elements {
				_, isFibre := m.fibre(e.Type)
				check(e.Kind, e.Type, e.Kind == events.Fibre && isFibre || e.Kind == events.Amplifier && m.amplifier(e.Type) != nil)
			}
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	return []string{"the equipment has no " + words.Abridge(slices.Sorted(maps.Keys(unknown)), ", ") + "; took the default types, and auto-design's amplifiers; give the equipment file that has them"}
}
