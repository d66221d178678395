package kernel

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
)

func decideLink(s *state.Reader, c *events.FailLink, up bool) (events.Payload, error) {
	l, err := s.Graph.FindLink(c.LinkRef)
	if err != nil {
		return nil, err
	}
	change := s.LinkChange(l, up)
	change.ObservedAt = c.ObservedAt
	switch {
	case up && s.IsUp(l):
		return nil, events.Refusedf(events.ReasonConflict, "link %s is not down", change.Link)
	case !up && !s.IsUp(l):
		return nil, events.Refusedf(events.ReasonConflict, "link %s is down already", change.Link)
	case up:
		e := &events.LinkRepaired{LinkChange: change}
		e.Planners = woken(s, e)
		return e, nil
	}
	e := &events.LinkFailed{LinkChange: change}
	e.Planners = woken(s, e)
	return e, nil
}
