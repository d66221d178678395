package state

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/words"
)

// Method returns the gentlest way to move a service's lightpath, by its index.
func (s *Reader) Method(svc *Service, lightpath int, to Placement) string {
	for _, method := range []string{events.MakeBeforeBreak, events.PushPull} {
		if s.checkMethod(svc, lightpath, to, method) == nil {
			return method
		}
	}
	return events.BreakBeforeMake
}

// checkMethod says why a move cannot be made without losing light, if its method promises that.
func (s *Reader) checkMethod(svc *Service, lightpath int, to Placement, method string) error {
	from, fibres := &svc.Lightpaths[lightpath], to.Route.Fibres(svc.OneWay)
	switch {
	case method == "" || method == events.BreakBeforeMake:
		return nil
	case !from.Lit:
		return errors.New("it is dark")
	case method == events.MakeBeforeBreak:
		if !s.Spectrum.Unreserved().IsFree(fibres, to.Slot) {
			return errors.New("the new place is not free while the old one is lit")
		}
		return s.lackOfTranspondersFor(svc.Leg(lightpath), to.Route)
	case method != events.PushPull:
		return errors.New("there is no such method")
	case from.Mode != to.Mode || !slices.Equal(from.Route.Forward(), to.Route.Forward()):
		return errors.New("the route or the mode changes")
	}
	below := spectrum.Slot{First: to.Slot.First, Width: from.Slot.First - to.Slot.First}
	above := spectrum.Slot{First: from.Slot.End(), Width: to.Slot.End() - from.Slot.End()}
	for _, swept := range []spectrum.Slot{below, above} {
		if swept.Width > 0 && !s.Spectrum.Unreserved().IsFree(fibres, swept) {
			return fmt.Errorf("it would sweep over a neighbour within %s", words.SlotText(swept.First, swept.Width))
		}
	}
	return nil
}

func (s *Tx) move(e *events.LightpathMoved) error {
	svc, err := s.FindService(e.Service)
	if err != nil {
		return err
	}
	i, errFrom := svc.FindLightpath(e.From.ID)
	to, errTo := s.Locate(&e.To)
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	}
	// What is wrong with the place itself says more than what is wrong with the way there.
	errMethod := s.checkMethod(svc, i, to, e.Method)
	if err := s.replaceLightpath(e.Service, &e.From, &e.To); err != nil || errMethod == nil {
		return err
	}
	return fmt.Errorf("lightpath %s cannot move by %s: %w", e.From.ID, e.Method, errMethod)
}
