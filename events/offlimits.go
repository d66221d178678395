package events

import (
	"cmp"
	"fmt"
	"math"
)

// Range is a stretch of spectrum that no service may use.
type Range struct {
	FromTHz float64 `json:"from_thz"`
	ToTHz   float64 `json:"to_thz"`
	// Note says why.
	Note string `json:"note,omitempty"`
}

// String returns the range in words: "191.3–191.5 THz".
func (r Range) String() string { return fmt.Sprintf("%.10g–%.10g THz", r.FromTHz, r.ToTHz) }

// Validate reports what is wrong with a range on any grid.
func (r Range) Validate() error {
	err := cmp.Or(between("from_thz", r.FromTHz, 100, 500), between("to_thz", r.ToTHz, 100, 500))
	if err == nil && r.FromTHz >= r.ToTHz {
		return invalidField("to_thz", "to_thz is %v; it must be above from_thz, %v", r.ToTHz, r.FromTHz)
	}
	if r.Note != "" {
		err = cmp.Or(err, CheckName("note", r.Note))
	}
	return err
}

func validateRanges(ranges []Range) error {
	return each("off_limits", ranges, "", func(r Range) (string, error) { return "", r.Validate() })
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
