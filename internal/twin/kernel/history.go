package kernel

import (
	"cmp"
	"fmt"
	"time"

	"flextwin/events"
)

// Play carries out one row of a history, and returns the row's own event. A row that has
// nothing to act on is recorded and is no error: the removal or resize of a service that is not there,
// a cut of a link that is down, a repair of one that is up, a degradation or mending that changes nothing.
func (r *Runner) Play(row *events.Row, actor string) (events.Payload, error) {
	c, err := row.Command()
	if err != nil {
		return nil, err
	}
	at, actor := events.Instant(row.Time), cmp.Or(row.Actor, actor)
	if at.Before(r.State.Time) {
		return nil, events.Invalidf("its time %s is before that of the row above, %s",
			at.Format(time.RFC3339Nano), r.State.Time.Format(time.RFC3339Nano))
	}
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	if idle := r.idle(c); idle != nil {
		return idle, r.Record(at, actor, idle)
	}
	if resize, ok := c.(*events.ResizeService); ok && !r.State.Has(resize.ID) {
		refused := &events.ResizeRefused{ResizeService: *resize, Reason: events.ReasonNotFound, Detail: "there is no such service"}
		return refused, r.Record(at, actor, refused)
	}
	if change, ok := c.(*events.ChangeBooking); ok && r.State.Booking(change.ID) == nil {
		refused := &events.ChangeRefused{ChangeBooking: *change, Reason: events.ReasonNotFound, Detail: "there is no such booking"}
		return refused, r.Record(at, actor, refused)
	}
	decided, err := r.Do(at, actor, c)
	if err != nil {
		return nil, err
	}
	return Outcome(decided).Data, nil
}

func (r *Runner) idle(command events.Command) *events.CommandIgnored {
	s := r.State
	already := func(ref events.LinkRef, up bool) *events.CommandIgnored {
		if l, err := s.Graph.FindLink(ref); err == nil && s.IsUp(l) == up {
			return &events.CommandIgnored{Command: command.CommandType(), LinkRef: s.Graph.Ref(l)}
		}
		return nil
	}
	unchanged := func(c *events.DegradeLink) *events.CommandIgnored {
		_, _, err := s.Optics.FindPart(c.LinkRef, c.Degradation)
		if err == nil || events.AsProblem(err).Status != events.StatusRefused {
			return nil
		}
		l, _ := s.Graph.FindLink(c.LinkRef) // it is there, or that would be bad input
		return &events.CommandIgnored{Command: command.CommandType(), LinkRef: s.Graph.Ref(l)}
	}
	switch c := command.(type) {
	case *events.RemoveService:
		if !s.Has(c.ID) {
			return &events.CommandIgnored{Command: c.CommandType(), Service: c.ID}
		}
	case *events.FailLink:
		return already(c.LinkRef, false)
	case *events.RepairLink:
		return already(c.LinkRef, true)
	case *events.DegradeLink:
		return unchanged(c)
	case *events.MendLink:
		return unchanged((*events.DegradeLink)(c))
	}
	return nil
}

// RowError says where in a history an error arose.
func RowError(rows []events.Row, i int, err error) error {
	if rows[i].Line > 0 {
		return fmt.Errorf("line %d: %w", rows[i].Line, err)
	}
	return fmt.Errorf("rows[%d]: %w", i, err)
}
