package whatif

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

func releases(s *state.Reader, movers []*state.Held) []events.Step {
	var steps []events.Step
	for _, svc := range movers {
		if present := s.Service(svc.ID); present != nil && len(present.Lightpaths) > 0 {
			steps = append(steps, events.Step{Op: events.OpRelease, Service: svc.ID})
		}
	}
	return steps
}

// mover is a service on its way from the slots that it holds to those that it wants.
type mover struct {
	*state.Held
	oneWay, resized bool
	holds, wants    []state.Placement
	// located is false if the network does not have the place, which the kernel will report.
	located bool
}

// orderMoves moves each service once its new place is free. Where services wait for one another
// in a ring, one of them is released, and lit again when its turn comes.
func orderMoves(s *state.Reader, services []*state.Held) (steps []events.Step) {
	var waiting []*mover
	for _, held := range services {
		if svc := s.Service(held.ID); svc != nil {
			waiting = append(waiting, newMover(s, svc, held))
		}
	}
	trial := s.Scratch()
	for len(waiting) > 0 {
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, func(m *mover) bool {
			if !m.move(trial) {
				return false
			}
			steps = append(steps, m.steps()...)
			return true
		})
		if len(waiting) < before {
			continue
		}
		i := slices.IndexFunc(waiting, func(m *mover) bool { return len(m.holds) > 0 })
		if i < 0 {
			// They are in the way of something else, and the kernel will say of what.
			for _, m := range waiting {
				steps = append(steps, m.steps()...)
			}
			break
		}
		waiting[i].free(trial)
		waiting[i].holds = nil
		steps = append(steps, events.Step{Op: events.OpRelease, Service: waiting[i].ID})
	}
	return steps
}

func newMover(s *state.Reader, svc *state.Service, wanted *state.Held) *mover {
	m := &mover{Held: wanted, oneWay: svc.OneWay, resized: svc.Gbps != wanted.Gbps || svc.Slices != wanted.Slices, located: true}
	for _, lp := range svc.Lightpaths {
		m.holds = append(m.holds, lp.Placement)
	}
	for i := range wanted.Lightpaths {
		p, err := s.Locate(&wanted.Lightpaths[i])
		m.wants, m.located = append(m.wants, p), m.located && err == nil
	}
	return m
}

func (m *mover) free(trial *state.Scratch) {
	for _, p := range m.holds {
		trial.Spectrum.Release(p.Route.Fibres(m.oneWay), p.Slot)
	}
}

// move takes the wanted slots in the trial's spectrum if they are free, or else changes nothing.
func (m *mover) move(trial *state.Scratch) bool {
	m.free(trial)
	fits := m.located && !slices.ContainsFunc(m.wants, func(p state.Placement) bool {
		return !trial.Spectrum.IsFree(p.Route.Fibres(m.oneWay), p.Slot)
	})
	taken := m.holds
	if fits {
		taken = m.wants
	}
	for _, p := range taken {
		trial.Spectrum.Take(p.Route.Fibres(m.oneWay), p.Slot)
	}
	return fits
}

func (m *mover) steps() (steps []events.Step) {
	resize := events.Step{Op: events.OpResize, Service: m.ID, Gbps: m.Gbps, Slices: m.Slices}
	if len(m.holds) == 1 && len(m.wants) == 1 {
		resize.Lightpaths = m.Lightpaths
		if m.resized {
			return []events.Step{resize}
		}
		return []events.Step{{Op: events.OpMove, Service: m.ID, Lightpaths: m.Lightpaths}}
	}
	if len(m.holds) > 0 {
		steps = append(steps, events.Step{Op: events.OpRelease, Service: m.ID})
	}
	if m.resized {
		steps = append(steps, resize)
	}
	if len(m.wants) > 0 {
		steps = append(steps, events.Step{Op: events.OpLight, Service: m.ID, Lightpaths: m.Lightpaths})
	}
	return steps
}
