package events

import (
	"cmp"
	"math"
	"slices"
)

// rounding keeps a rate that fills its slices exactly from getting an extra one.
const rounding = 1e-9

// Carries reports whether one lightpath in the mode can carry a rate.
func (m Mode) Carries(gbps float64) bool { return m.Gbps == 0 || gbps <= m.Gbps+rounding }

// Width returns how many slices a rate needs in a mode, guard included. It is more than any grid
// has if the mode cannot carry the rate.
func (g Grid) Width(gbps float64, m Mode) int {
	if !m.Carries(gbps) {
		return MaxSlices + 1
	}
	return max(1, int(math.Ceil((max(gbps, m.Gbps)/m.Efficiency+g.GuardGHz)/g.SliceGHz-rounding))) + g.GuardSlices
}

// Holds returns the greatest rate that fits so many slices in a mode.
func (g Grid) Holds(width int, m Mode) float64 {
	if m.Gbps == 0 {
		return max(0, (float64(width-g.GuardSlices)*g.SliceGHz-g.GuardGHz)*m.Efficiency)
	}
	if width < g.Width(m.Gbps, m) {
		return 0
	}
	return m.Gbps
}

func withEfficiencies(modes []Mode) []Mode {
	modes = slices.Clone(modes)
	for i, m := range modes {
		if m.GHz > 0 {
			modes[i].Efficiency = m.Gbps / m.GHz
		}
	}
	return modes
}

func (m Mode) validateRate() error {
	switch {
	case m.Gbps == 0 && m.GHz == 0:
		return between("efficiency", m.Efficiency, 0.01, 100)
	case m.Gbps == 0 || m.GHz == 0:
		return invalidField("gbps", "mode %q needs both gbps and ghz, or an efficiency alone", m.Name)
	case m.Efficiency != 0 && math.Abs(m.Efficiency*m.GHz/m.Gbps-1) > 0.01:
		return invalidField("efficiency", "efficiency is %v, but %v Gb/s in %v GHz is %.4g; leave it out", m.Efficiency, m.Gbps, m.GHz, m.Gbps/m.GHz)
	}
	return cmp.Or(between("gbps", m.Gbps, 0.001, maxGbps), between("ghz", m.GHz, m.Gbps/100, m.Gbps/0.01))
}
