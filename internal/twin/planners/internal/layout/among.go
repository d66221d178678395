package layout

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// FirstFree returns the lowest slot that is free on some fibres and whose first slice is in a set, or
// spectrum.None. A nil set allows any.
func FirstFree(s *state.State, fibres []spectrum.Fibre, width int, starts spectrum.Set) int {
	if starts == nil {
		return s.Spectrum.Find(fibres, width, spectrum.FirstFit, 0)
	}
	return s.Spectrum.Free(fibres...).Starts(width).And(starts).Find(1, spectrum.FirstFit, 0)
}

// Among keeps the windows whose first slice is in a set. A nil set keeps them all.
func Among(windows []Window, starts spectrum.Set) []Window {
	return slices.DeleteFunc(windows, func(w Window) bool { return starts != nil && !starts.Has(w.First) })
}
