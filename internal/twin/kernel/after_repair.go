package kernel

import (
	"flextwin/events"
	"flextwin/internal/twin/planners/reoptimize"
	"flextwin/internal/twin/state"
)

// wakesAfterRepair reports whether a repair may leave work for planAfterRepair.
func wakesAfterRepair(before *state.Reader, event events.Payload) bool {
	_, repaired := event.(*events.LinkRepaired)
	return reoptimize.Wakes(before, event) || repaired && before.Policy.AfterRepair == state.On && len(detoured(before)) > 0
}

func detoured(s *state.Reader) []*state.Service {
	return s.ServicesWhere(func(svc *state.Service) bool {
		return svc.Detoured && !svc.Pinned && !isPlain(s, svc)
	})
}

// planAfterRepair also brings home the services that were rearranged, where a shorter arrangement
// can be lit before the old one goes dark. One lightpath that is still squeezed may get more of its rate by a
// last resort, or from those who place its kind. Restoration does that for the services that have a shape.
func planAfterRepair(s *state.Reader, src *answerSource) ([]events.Step, []events.Unserved) {
	steps := reoptimize.Plan(s, func(svc *state.Service) bool { return isPlain(s, svc) })
	away := detoured(s)
	squeezed := s.ImpairedWhere(func(svc *state.Service) bool {
		return svc.IsSqueezed() && !svc.Protected && svc.Shape == "" && (!isPlain(s, svc) || hasLastResort(s))
	})
	if len(away)+len(squeezed) == 0 {
		steps, _ = withoutHarm(s, steps) // a service whose move is left out is as well off as it was
		return steps, nil
	}
	w := newPlanBuilder(s)
	w.answers = src
	w.tryEach(steps)
	for _, svc := range squeezed {
		if svc = w.trial.Service(svc.ID); svc.IsSqueezed() {
			if o := w.restoreService(svc); o.reason != "" {
				w.squeeze(svc, o.reason)
			}
		}
	}
	for _, svc := range away {
		svc = w.trial.Service(svc.ID)
		// New light needs room beside the old, but a function that stays where it is does not.
		o, err := place(w.trial.WithoutFunctionsOf(svc).Until(svc.End), w.requestOf(svc))
		if err == nil && o.reason == "" && o.moves == nil && svc.IsUp() && totalKM(o.Lightpaths) < totalKM(w.trial.Lightpaths(svc))-0.001 {
			_ = w.try(o.steps(svc, nil)...) // it stays where it is
		}
	}
	return w.steps, nil
}

func totalKM(lightpaths []events.Lightpath) (km float64) {
	for _, lp := range lightpaths {
		km += lp.KM
	}
	return km
}
