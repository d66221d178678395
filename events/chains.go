package events

import (
	"cmp"
)

const (
	maxStages = 32
	maxUnits  = 1_000_000
)

// Stage is one function of a chain.
type Stage struct {
	Function string `json:"function"`
	// Units is how much of the function the service takes; zero means 1.
	Units int `json:"units,omitempty"`
	// Slices is the width of the segment that leads to the function; zero means the request's own size.
	Slices int `json:"slices,omitempty"`
}

func (s Stage) validate() error {
	return cmp.Or(CheckName("function", s.Function), between("units", s.Units, 0, maxUnits), between("slices", s.Slices, 0, MaxSlices))
}
