package qot

import (
	"math"
	"sync"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// comb is the design load: equal channels at an even spacing.
type comb struct {
	hz       []float64
	channels [bands]int
	// terms caches, for each glass, every channel's γ² × (self + Σ cross).
	terms sync.Map
}

func (c *comb) fill(l events.Load) {
	const rounding, most = 1e-6, 8192
	for i := range min(max(int((l.ToTHz-l.FromTHz)*1000/l.SpacingGHz+rounding), 1), most) {
		hz := l.FromTHz*1e12 + float64(i+1)*l.SpacingGHz*1e9
		c.hz = append(c.hz, hz)
		c.channels[bandOf(hz)]++
	}
}

func (p *plant) spacingHz() float64 { return p.load.SpacingGHz * 1e9 }

func (p *plant) combTerms(g fibreParams) []float64 {
	if terms, known := p.comb.terms.Load(g); known {
		return terms.([]float64)
	}
	baud, n := p.load.GBaud*1e9, len(p.comb.hz)
	// side[i] is what the i nearest neighbours on one side add.
	side, terms := make([]float64, n), make([]float64, n)
	for i := 1; i < n; i++ {
		offset := float64(i) * p.spacingHz()
		side[i] = side[i-1] + g.cross(baud, offset-baud/2, offset+baud/2)
	}
	for i, hz := range p.comb.hz {
		terms[i] = g.gamma(hz) * g.gamma(hz) * (g.self(baud) + side[i] + side[n-1-i])
	}
	p.comb.terms.Store(g, terms)
	return terms
}

// channelNoise is over the signal, in the signal's bandwidth.
type channelNoise struct{ ase, total float64 }

func (n *channelNoise) add(more channelNoise) {
	n.ase, n.total = min(n.ase+more.ase*(1+n.total), drowned), compound(n.total, more.total)
}

func (p *plant) combNoise(l *line) []channelNoise {
	baud, noise := p.load.GBaud*1e9, make([]channelNoise, len(p.comb.hz))
	for b, stages := range l.stages {
		for _, s := range stages {
			density := densityOf(s.inDBm, baud)
			var terms []float64
			var strength float64
			if s.Kind == events.Fibre {
				terms, strength = p.combTerms(s.fibreParams), s.fibreParams.strength(s.KM*1000, density)
			}
			for i, hz := range p.comb.hz {
				switch {
				case bandOf(hz) != band(b):
				case s.Kind == events.Fibre:
					noise[i].add(channelNoise{total: strength * terms[i]})
				default:
					ase := aseDensity(s.noiseFigure, hz) / density
					noise[i].add(channelNoise{ase, ase})
				}
			}
		}
	}
	return noise
}

// densityOf spreads a power over a bandwidth. Powers that no line has are cut off, to stay finite.
func densityOf(dBm, hz float64) float64 { return watts(min(max(dBm, -200), 100)) / hz }

// Estimate is the quality of a route under the design load. Its figures are in 0.1 nm.
type Estimate struct {
	// OSNRDB counts the noise of amplifiers, ROADMs and the transmitter, and GSNRDB the nonlinear
	// noise too. Both are means over the channels.
	OSNRDB      float64 `json:"osnr_db"`
	GSNRDB      float64 `json:"gsnr_db"`
	WorstGSNRDB float64 `json:"worst_gsnr_db"`
	Channels    int     `json:"channels"`
}

// Estimate sends the design load along a route.
func (m *Model) Estimate(r *topology.Route) Estimate {
	noise := make([]channelNoise, len(m.comb.hz))
	for _, f := range r.Forward() {
		for i, more := range m.line(f).comb() {
			noise[i].add(more)
		}
	}
	e := Estimate{WorstGSNRDB: math.Inf(1), Channels: len(noise)}
	ends, scale := m.endNoise(m.graph.RouteEnds(r)), noiseHz/(m.load.GBaud*1e9)
	for _, n := range noise {
		gsnr := -decibels(n.total*scale + ends)
		e.OSNRDB -= decibels(n.ase*scale+ends) / float64(len(noise))
		e.GSNRDB += gsnr / float64(len(noise))
		e.WorstGSNRDB = min(e.WorstGSNRDB, gsnr)
	}
	return e
}

// endNoise is that of the transmitter, of adding and of dropping, over a channel, in 0.1 nm.
func (p *plant) endNoise(from, to topology.Node) float64 {
	return p.transmitterNoise + p.terminalNoise[from] + p.terminalNoise[to]
}
