package qot

import (
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// A lightpath fills its slot at the power density of the design load: one of 100 GHz has twice the
// power of a channel of 50 GHz. Its SNR is the GSNR in that slot's bandwidth.

// lineNoise is a line's stages added up, for one band.
type lineNoise struct {
	// asePerHz times the frequency is the ratio of ASE to signal.
	asePerHz float64
	spans    []spanGroup
}

// spanGroup is the spans of a line that have the same glass.
type spanGroup struct {
	fibreParams
	strength float64
}

func (p *plant) sumNoise(stages []Stage) (n lineNoise) {
	for _, s := range stages {
		density := densityOf(s.inDBm, p.spacingHz())
		n.asePerHz += aseDensity(s.noiseFigure, 1) / density
		if s.Kind != events.Fibre {
			continue
		}
		i := slices.IndexFunc(n.spans, func(g spanGroup) bool { return g.fibreParams == s.fibreParams })
		if i < 0 {
			i, n.spans = len(n.spans), append(n.spans, spanGroup{fibreParams: s.fibreParams})
		}
		n.spans[i].strength += s.fibreParams.strength(s.KM*1000, density)
	}
	return n
}

// edgeHz returns the lower edge of a slice.
func (p *plant) edgeHz(slice int) float64 {
	return p.graph.Grid.StartTHz*1e12 + float64(slice)*p.graph.Grid.SliceGHz*1e9
}

// gridIn returns the part of a fibre's grid that lies in a band; high is not above low if none does.
func (p *plant) gridIn(b band, f spectrum.Fibre) (low, high float64) {
	low, high = p.edgeHz(0), p.edgeHz(p.graph.Slices(topology.LinkOf(f)))
	if b == bandL {
		return low, min(high, bandEdgeHz)
	}
	return max(low, bandEdgeHz), high
}

// worstNoise bounds the noise of any slot on a fibre that is all lit. The nonlinear term is that of
// one channel as wide as the grid, which is the most that a narrower one within it can get.
func (p *plant) worstNoise(l *line, f spectrum.Fibre) (worst float64) {
	gridHz := p.edgeHz(p.graph.Slices(topology.LinkOf(f))) - p.edgeHz(0)
	for b := range bands {
		if low, high := p.gridIn(b, f); high > low {
			noise := l.noise[b].asePerHz * high
			for _, g := range l.noise[b].spans {
				noise += g.gamma(high) * g.gamma(high) * g.strength * g.self(gridHz)
			}
			worst = max(worst, noise)
		}
	}
	return worst
}

// FullLoadSNR returns, in dB, what a lightpath gets at least, wherever it lies and whatever else is
// lit. For one in both directions it is that of the worse.
func (m *Model) FullLoadSNR(r *topology.Route, oneWay bool) float64 {
	return m.snr(r, oneWay, func(f spectrum.Fibre) float64 { return m.line(f).fullLoad })
}

// Light is a slot on some fibres.
type Light struct {
	Fibres []spectrum.Fibre
	Slot   spectrum.Slot
}

// LitSNR is FullLoadSNR for one slot, where only what held has taken is lit, and some more light.
// The slot is part of one of the two. held may be nil.
func (m *Model) LitSNR(r *topology.Route, oneWay bool, slot spectrum.Slot, held *spectrum.View, more Light) float64 {
	centre, width := (m.edgeHz(slot.First)+m.edgeHz(slot.End()))/2, m.edgeHz(slot.End())-m.edgeHz(slot.First)
	return m.snr(r, oneWay, func(f spectrum.Fibre) float64 {
		l := m.line(f)
		n := &l.noise[bandOf(centre)]
		noise := n.asePerHz * centre
		for _, g := range n.spans {
			across := func(s spectrum.Slot) float64 {
				return g.cross(width, m.edgeHz(s.First)-centre, m.edgeHz(s.End())-centre)
			}
			// The slot is about to be counted among its neighbours, which weigh twice as much.
			terms := -g.self(width)
			if slices.Contains(more.Fibres, f) {
				terms += across(more.Slot)
			}
			if held != nil {
				terms += across(spectrum.Slot{Width: m.graph.Slices(topology.LinkOf(f))})
				for gap := range held.Gaps(f) {
					terms -= across(gap)
				}
			}
			gamma := g.gamma(centre)
			noise += gamma * gamma * g.strength * terms
		}
		return min(noise, l.fullLoad)
	})
}

func (m *Model) snr(r *topology.Route, oneWay bool, noiseOf func(spectrum.Fibre) float64) float64 {
	if branches := r.Branches(); branches != nil {
		least := math.Inf(1)
		for i := range branches {
			least = min(least, m.snr(&branches[i], oneWay, noiseOf))
		}
		return least
	}
	worst := 0.0
	for fibres := r.Fibres(oneWay); len(fibres) > 0; fibres = fibres[r.Hops():] {
		noise := 0.0
		for _, f := range fibres[:r.Hops()] {
			noise = compound(noise, noiseOf(f))
		}
		worst = max(worst, noise)
	}
	return -decibels(worst + m.EndNoise(m.graph.RouteEnds(r)))
}

// LineNoise returns the ratio of noise to signal that a route's lines add under full load, in the worse
// direction. A path that is put together from several routes compounds theirs.
func (m *Model) LineNoise(r *topology.Route) float64 {
	var there, back float64
	for _, f := range r.Forward() {
		there, back = compound(there, m.line(f).fullLoad), compound(back, m.line(f^1).fullLoad)
	}
	return max(there, back)
}

// EndNoise returns what the transmitter and the ROADMs at a lightpath's two ends add to its LineNoise.
func (m *Model) EndNoise(from, to topology.Node) float64 {
	return m.endNoise(from, to) * m.spacingHz() / noiseHz
}

// InTenthNM turns an SNR in a slot's bandwidth into one in 0.1 nm.
func InTenthNM(snrDB float64, grid events.Grid, slices int) float64 {
	return snrDB + decibels(float64(slices)*grid.SliceGHz*1e9/noiseHz)
}

// Thresholds returns the SNR in dB that each of the graph's modes needs.
func (m *Model) Thresholds() []float64 { return m.thresholds }

// threshold is the SNR that a mode needs. One that states none is taken as QAM on two
// polarizations, with a soft-decision code that corrects a bit error ratio of 2%: the error ratio
// of square Gray-coded QAM (Proakis and Salehi 2008, section 4.3) is solved for the SNR.
func threshold(m events.Mode) float64 {
	const correctable = 0.02
	if m.MinSNRDB != nil {
		return *m.MinSNRDB
	}
	// Below QPSK, the energy of a bit stays the same.
	bits := max(m.Efficiency/2, 2)
	points := math.Exp2(bits)
	x := math.Erfcinv(correctable * bits / (2 * (1 - 1/math.Sqrt(points))))
	return decibels(2 * (points - 1) / 3 * x * x * m.Efficiency / 2 / bits)
}
