package state

import "flextwin/internal/twin/topology"

// ModeReaches reports whether a mode may be lit on a route whatever else is lit: by its length, or
// by its margin under full load.
func (s *Reader) ModeReaches(d *Demand, mode int, r *topology.Route) bool {
	if s.Policy.Reach == ByKM {
		return s.Graph.Reaches(mode, r)
	}
	return s.Optics.FullLoadSNR(r, d.OneWay)-s.Policy.MarginDB >= s.Optics.Thresholds()[mode]
}

// NarrowestMode returns the mode that carries a demand's rate along a route in the fewest slices,
// or NoMode. Among modes of one rate, that need not be the most efficient.
func (s *Reader) NarrowestMode(d *Demand, r *topology.Route) int {
	best, fewest := NoMode, 0
	for i, m := range s.Graph.Modes {
		if !m.Carries(d.Gbps) || !s.ModeReaches(d, i, r) {
			continue
		}
		if width := s.Graph.Grid.Width(d.Gbps, m); best == NoMode || width < fewest {
			best, fewest = i, width
		}
	}
	return best
}
