package qot

import (
	"math"
	"slices"

	"flextwin/events"
)

// amplifier is a type that is ready to give its noise figure.
type amplifier struct {
	events.AmplifierType
	band          band
	first, second *amplifier // of a dual stage
}

func newAmplifier(t events.AmplifierType, all []events.AmplifierType) *amplifier {
	a := &amplifier{AmplifierType: t}
	if t.Model == events.DualStage {
		stage := func(name string) *amplifier {
			return newAmplifier(all[slices.IndexFunc(all, func(t events.AmplifierType) bool { return t.Name == name })], nil)
		}
		a.first, a.second = stage(t.Stages[0]), stage(t.Stages[1])
		a.GainMaxDB, a.MaxDBm = a.first.GainMaxDB+a.second.GainMaxDB, a.second.MaxDBm
	}
	if t.Band == "L" {
		a.band = bandL
	}
	return a
}

// noiseFigure returns the linear noise figure at a gain, and at an input power in 50 GHz.
func (a *amplifier) noiseFigure(gainDB, inDBm float64) float64 {
	if a.Model == events.DualStage { // Friis 1944, with the first stage at its most gain
		g := a.first.GainMaxDB
		return a.first.noiseFigure(g, inDBm) + a.second.noiseFigure(gainDB-g, inDBm)/linear(g)
	}
	// Below its least gain an amplifier is padded at its input, and the pad adds to its noise figure.
	pad := max(a.GainMinDB-gainDB, 0)
	gainDB += pad
	const quantumDBm = -58 // hν in 0.1 nm, as OpenROADM rounds it
	switch a.Model {
	case events.VariableGain:
		return linear(pad) * a.twoCoils(gainDB)
	case events.GainPolynomial:
		return linear(pad + polynomial(a.Polynomial, min(gainDB-a.GainMaxDB, 0)))
	case events.OSNRPolynomial:
		return linear(pad + inDBm - quantumDBm - polynomial(a.Polynomial, inDBm))
	case events.OpenROADMPreamp:
		return linear(pad + inDBm - quantumDBm - min((4*inDBm+275)/7, 33))
	}
	return 0
}

// twoCoils is Friis's formula, F = F₁ + F₂/G, for two coils with an attenuator between them. For
// each dB of gain given up, G falls by two: one in the first coil, and one in the attenuator. The
// data sheet's noise figures at the two ends of the range settle the two terms.
func (a *amplifier) twoCoils(gainDB float64) float64 {
	rise := func(gainDB float64) float64 { return linear(a.GainMaxDB - gainDB + max(a.GainMaxDB-gainDB, 0)) }
	second := (linear(a.NFMaxDB) - linear(a.NFMinDB)) / (rise(a.GainMinDB) - 1)
	return max(linear(a.NFMinDB)+second*(rise(gainDB)-1), 1)
}

func polynomial(coefficients []float64, x float64) (y float64) {
	for _, c := range coefficients {
		y = y*x + c
	}
	return y
}

// duty is what a site asks of its amplifier.
type duty struct {
	gainDB float64
	// totalDBm is the output of all channels, and inDBm the input in 50 GHz.
	totalDBm, inDBm float64
	mayPump         bool
}

// headroom is how much more than a duty's power an amplifier can give; below zero it falls short.
func (c *catalogue) headroom(a *amplifier, d duty) float64 {
	return min(a.GainMaxDB+*c.ExtraGainDB-d.gainDB, a.MaxDBm-d.totalDBm)
}

// choose returns the quietest amplifier that can do a duty, or of those that come closest.
func (c *catalogue) choose(candidates []*amplifier, d duty) *amplifier {
	const mostPadDB, nearDB = 3, 0.3
	// prefer narrows the candidates, unless none would be left.
	prefer := func(good func(*amplifier) bool) {
		if kept := slices.DeleteFunc(slices.Clone(candidates), func(a *amplifier) bool { return !good(a) }); len(kept) > 0 {
			candidates = kept
		}
	}
	prefer(func(a *amplifier) bool { return !a.Raman || d.mayPump && d.gainDB > a.GainMinDB })
	prefer(func(a *amplifier) bool { return d.gainDB+mostPadDB > a.GainMinDB })
	most := math.Inf(-1)
	for _, a := range candidates {
		most = max(most, c.headroom(a, d))
	}
	prefer(func(a *amplifier) bool { return c.headroom(a, d) > 0 || most <= 0 && c.headroom(a, d) > most-nearDB })
	best := candidates[0]
	for _, a := range candidates[1:] {
		if a.noiseFigure(d.gainDB, d.inDBm) < best.noiseFigure(d.gainDB, d.inDBm) {
			best = a
		}
	}
	return best
}
