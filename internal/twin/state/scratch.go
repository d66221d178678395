package state

import (
	"slices"

	"flextwin/internal/twin/spectrum"
)

// Scratch is a cheap place for a planner to try slots. It has a spectrum and transponders of its own, and
// shares all else with the Reader that it came from. It is valid until that changes.
type Scratch struct {
	*Reader
	// Spectrum is for a search that needs neither transponders nor neighbours; any other uses Hold and Free.
	Spectrum *spectrum.Map
}

// Scratch returns one that starts as s is.
func (s *Reader) Scratch() *Scratch {
	both := &struct {
		scratch Scratch
		reader  Reader
	}{reader: *s}
	c := &both.reader
	c.copyStock()
	c.trial = trial{s.Policy.CountsNeighbours(), slices.Clone(s.trial.freed), slices.Clone(s.trial.held)}
	both.scratch = Scratch{c, c.slices}
	return &both.scratch
}

// Hold takes what a lightpath takes, and adds it to no service.
func (s *Scratch) Hold(d *Demand, p Placement) {
	s.take(d, p)
	if s.trial.active {
		s.trial.held = append(s.trial.held, holder{*d, p})
	}
}

// Free is the inverse of Hold. It also frees what a service holds.
func (s *Scratch) Free(d *Demand, p Placement) {
	s.giveBack(d, p)
	if !s.trial.active {
		return
	}
	if i := slices.IndexFunc(s.trial.held, func(h holder) bool { return h.at == p }); i >= 0 {
		s.trial.held = slices.Delete(s.trial.held, i, i+1)
	} else {
		s.trial.freed = append(s.trial.freed, p)
	}
}

// Vacated returns the state in which a service's slots and transponders are free.
func (s *Reader) Vacated(svc *Service) *Reader {
	c := s.Scratch()
	for i, lp := range svc.Lightpaths {
		c.Free(svc.Leg(i), lp.Placement)
	}
	return c.Reader
}

// Unloaded returns the state in which every slice is free.
func (s *Reader) Unloaded() *Reader {
	c := s.Scratch().Reader
	c.setSpectrum(s.Graph.EmptySpectrum())
	return c
}

func (s *Reader) take(d *Demand, p Placement) {
	s.slices.Take(p.Route.Fibres(d.OneWay), p.Slot)
	s.returnTransponders(d, p.Route, -1)
}

func (s *Reader) giveBack(d *Demand, p Placement) {
	s.slices.Release(p.Route.Fibres(d.OneWay), p.Slot)
	s.returnTransponders(d, p.Route, +1)
}

// trial is how a Scratch differs from the services that it shares, where neighbours count.
type trial struct {
	active bool
	freed  []Placement
	held   []holder
}

type holder struct {
	Demand
	at Placement
}
