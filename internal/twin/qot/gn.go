package qot

import (
	"math"

	"flextwin/events"
)

// All in this file is in metres, hertz and watts.
const (
	planck      = 6.62607015e-34
	lightSpeed  = 299_792_458.0
	referenceHz = lightSpeed / 1550e-9
	// kerr is the nonlinear index of silica, and coreRadius that of single-mode fibre.
	kerr       = 2.6e-20
	coreRadius = 4.2e-6
	// noiseHz is 0.1 nm, the bandwidth in which OSNR is quoted.
	noiseHz = 12.5e9
	// drowned caps a ratio of noise to signal, so that every figure stays finite.
	drowned = 1e10
)

func linear(dB float64) float64      { return math.Exp(dB * (math.Ln10 / 10)) }
func decibels(ratio float64) float64 { return math.Log(ratio) * (10 / math.Ln10) }
func watts(dBm float64) float64      { return linear(dBm) / 1000 }

// band is a range of frequencies that has amplifiers of its own.
type band int

const (
	bandC band = iota
	bandL
	bands
)

// bandEdgeHz lies in the gap between the L band, below it, and the C band.
const bandEdgeHz = 191e12

func bandOf(hz float64) band {
	if hz < bandEdgeHz {
		return bandL
	}
	return bandC
}

// aseDensity is the noise that an amplifier adds in each hertz, referred to its input: hνF.
func aseDensity(noiseFigure, hz float64) float64 { return planck * hz * noiseFigure }

// fibreParams is what the nonlinear noise of a fibre depends on, but for its length.
type fibreParams struct {
	// alpha is the loss of power, beta2 the magnitude of the dispersion, area the effective one.
	alpha, beta2, area float64
}

func newGlass(t events.FibreType, dBPerKM float64) fibreParams {
	return fibreParams{
		alpha: dBPerKM * math.Ln10 / 10 / 1000,
		beta2: math.Abs(t.Dispersion) * 1e-6 * lightSpeed / (2 * math.Pi * referenceHz * referenceHz),
		area:  t.AreaUM2 * 1e-12,
	}
}

// gamma is the nonlinear coefficient. The mode is taken as Gaussian, of radius a/√(ln V), so its
// area shrinks as the frequency rises (D'Amico et al. 2022).
func (g fibreParams) gamma(hz float64) float64 {
	perArea := max(1/g.area+math.Log(hz/referenceHz)/(math.Pi*coreRadius*coreRadius), 0)
	return 2 * math.Pi * kerr * hz / lightSpeed * perArea
}

// The nonlinear noise of a span is the closed form of the incoherent Gaussian-noise model
// (Poggiolini et al. 2012, arXiv:1209.0394, equations 120 to 123). Where all channels have the
// same power density G, its ratio to the signal is
//
//	γ² × strength(length, G) × (self + Σ cross).

// strength is 16/27 × G² × L_eff² / (2π |β₂| L_a).
func (g fibreParams) strength(metres, density float64) float64 {
	effective := -math.Expm1(-g.alpha*metres) / g.alpha
	return 16.0 / 27 * density * density * effective * effective * g.alpha / (2 * math.Pi * g.beta2)
}

// cross is the term that light between two offsets from a channel's centre adds to that channel.
func (g fibreParams) cross(channelHz, fromHz, toHz float64) float64 {
	k := math.Pi * math.Pi * g.beta2 / g.alpha * channelHz
	return math.Asinh(k*toHz) - math.Asinh(k*fromHz)
}

// self is the term of a channel on itself, which weighs half as much as a neighbour's.
func (g fibreParams) self(channelHz float64) float64 { return g.cross(channelHz, 0, channelHz/2) }

// compound joins the noise-to-signal ratios of two stretches. Amplifiers and ROADMs hold the total
// power, so noise takes its share from the signal: the generalized droop of Bononi et al. 2020.
func compound(before, added float64) float64 { return min(before+added*(1+before), drowned) }
