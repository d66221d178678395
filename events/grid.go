package events

import (
	"cmp"
	"math"
)

// Grid is the flexible grid that all fibres share. A field that is zero takes its default.
type Grid struct {
	Slices      int     `json:"slices,omitempty"`
	SliceGHz    float64 `json:"slice_ghz,omitempty"`
	GuardSlices int     `json:"guard_slices,omitempty"`
	// StartTHz is the lower edge of slice 0.
	StartTHz float64 `json:"start_thz,omitempty"`
	// GuardGHz is a guard band that is added to a signal before it is rounded up to whole slices.
	GuardGHz float64 `json:"guard_ghz,omitempty"`
}

// WithDefaults fills in 384 slices of 12.5 GHz from 191.3 THz.
func (g Grid) WithDefaults() Grid {
	return Grid{cmp.Or(g.Slices, 384), cmp.Or(g.SliceGHz, 12.5), g.GuardSlices, cmp.Or(g.StartTHz, 191.3), g.GuardGHz}
}

func (g Grid) validate() error {
	return cmp.Or(
		between("grid.slices", g.Slices, 1, MaxSlices),
		between("grid.slice_ghz", g.SliceGHz, 0.1, 1000),
		between("grid.guard_slices", g.GuardSlices, 0, g.Slices-1),
		between("grid.guard_ghz", g.GuardGHz, 0, 1000),
		between("grid.start_thz", g.StartTHz, 100, 400),
	)
}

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

// EdgeTHz returns the lower edge of a slice, to the megahertz.
func (g Grid) EdgeTHz(slice int) float64 {
	return math.Round(g.StartTHz*1e6+float64(slice)*g.SliceGHz*1e3) / 1e6
}

// Cover returns the slices that a stretch of spectrum touches, which may lie outside the grid,
// and whether it fills them exactly.
func (g Grid) Cover(fromTHz, toTHz float64) (first, width int, exact bool) {
	// An edge within a megahertz of a slice's is that slice's, as EdgeTHz rounds so.
	place := func(thz float64) float64 {
		at := (thz - g.StartTHz) * 1e3 / g.SliceGHz
		if math.Abs(at-math.Round(at))*g.SliceGHz < 1e-3 {
			return math.Round(at)
		}
		return at
	}
	low, high := place(fromTHz), place(toTHz)
	return int(math.Floor(low)), int(math.Ceil(high) - math.Floor(low)), low == math.Floor(low) && high == math.Ceil(high)
}

// ITU names a slot after ITU-T G.694.1: its centre is 193.1 THz + n × 6.25 GHz, and its width
// m × 12.5 GHz. Not every slot of every grid has such a name.
func (g Grid) ITU(first, width int) (n, m int, ok bool) {
	centreGHz := (g.StartTHz-193.1)*1e3 + (float64(first)+float64(width)/2)*g.SliceGHz
	steps, widths := centreGHz/6.25, float64(width)*g.SliceGHz/12.5
	const tolerance = 1e-6
	ok = math.Abs(steps-math.Round(steps)) < tolerance && math.Abs(widths-math.Round(widths)) < tolerance
	return int(math.Round(steps)), int(math.Round(widths)), ok
}
