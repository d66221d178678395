package state

import (
	"flextwin/internal/twin/spectrum"
)

// Load is the share of all fibres' slices that is held.
func (s *Reader) Load() float64 { return float64(s.SlicesHeld()) / float64(max(s.Graph.Capacity(), 1)) }

// SlicesHeld counts them over all fibres.
func (s *Reader) SlicesHeld() int {
	held, lit := s.Graph.Capacity(), s.Spectrum.Unreserved()
	for f := range spectrum.Fibre(2 * len(s.Graph.Links)) {
		held -= lit.FreeSlices(f)
	}
	return held
}

// Fragmentation is the mean over fibres of the share of free slices outside the widest gap.
func (s *Reader) Fragmentation() float64 {
	sum, fibres := 0.0, spectrum.Fibre(2*len(s.Graph.Links))
	for f := range fibres {
		sum += s.Spectrum.Unreserved().Fragmentation(f)
	}
	return sum / float64(max(fibres, 1))
}
