package sim

import (
	"cmp"
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/outside"
	"flextwin/internal/twin/state"
)

// actor is who asks for everything in a recorded run.
const actor = "simulator"

// named is the player for runs with failures, a history or a recording. It plays rows as a server
// does when it imports them, so the planners react.
type named struct {
	ctx      context.Context
	runner   kernel.Runner
	source   source
	failures *failures // nil if there are none
	// failed is the error of a source that has advanced the player itself.
	failed error
	// played, if set, is given each row with its own event.
	played func(*events.Row, events.Payload) error
	// own is the user's planner, or nil, and triggers has the events that it has yet to answer.
	own      *outside.Listener
	triggers []events.Event

	tally *tally
	last  time.Time       // of the last event
	held  int             // services since then
	down  map[string]bool // those of them that have no light

	// meter is nil where there will be no power to report. It was last read at metered.
	meter   *energy.Meter
	metered time.Time
	joules  energy.Use

	makingRoom bool
	roomMoves  int64 // for the row that is being played
}

// source yields rows in order of time, with what to count for those that are requests.
type source interface {
	// next returns nil after the last row. A row is valid until the next call.
	next() (*events.Row, *offer)
	// blame says where the last row came from.
	blame(error) error
}

func (n *named) play(requests int64, t *tally) error {
	n.tally = t
	defer n.readMeter()
	for done := int64(0); done < requests; {
		row, o := n.source.next()
		if row == nil || n.failed != nil {
			return n.failed
		}
		if err := n.advance(row.Time); err != nil {
			return err
		}
		if n.meter != nil && n.metered.IsZero() {
			n.metered, n.joules = row.Time, n.meter.Joules(row.Time)
		}
		if o != nil {
			if done++; done == 1 {
				t.sample(n.runner.State.Reader)
			}
		}
		if err := n.playRow(row, o); err != nil {
			return n.source.blame(err)
		}
	}
	return nil
}

func (n *named) readMeter() {
	if now := n.runner.State.Time; !n.metered.IsZero() && now.After(n.metered) {
		used, joules := &n.tally.energy, n.meter.Joules(now)
		used.add(+1, joules)
		used.add(-1, n.joules)
		used.Seconds += now.Sub(n.metered).Seconds()
		n.metered, n.joules = now, joules
	}
}

// advance plays the cuts, repairs and departures up to a time.
func (n *named) advance(to time.Time) error {
	for n.failures != nil {
		row := n.failures.nextBy(to)
		if row == nil {
			break
		}
		if err := cmp.Or(n.ctx.Err(), n.catchUp(row.Time), n.playRow(row, nil)); err != nil {
			return err
		}
	}
	return n.catchUp(to)
}

func (n *named) catchUp(to time.Time) error {
	err := n.runner.CatchUp(to)
	if err == nil {
		_, err = n.answer(nil)
	}
	return err
}

func (n *named) playRow(row *events.Row, o *offer) error {
	n.roomMoves = 0
	outcome, err := n.runner.Play(row, actor)
	if err == nil {
		outcome, err = n.answer(outcome)
	}
	if err != nil {
		return err
	}
	switch e := outcome.(type) {
	case *events.ServiceAdded:
		n.tally.accept(o, hops(e))
		n.tally.moves += n.roomMoves
	case *events.ServiceBooked:
		n.tally.accept(o, len(e.Booking.Lightpath.LinkIDs))
	case *events.ServiceRefused:
		n.tally.refuse(o, e.Reason)
	case *events.LinkFailed:
		n.tally.cuts++
		for _, id := range e.Services {
			n.tally.hit++
			if !n.down[id] {
				n.tally.restored++
			}
		}
	}
	if n.played == nil {
		return nil
	}
	return n.played(row, outcome)
}

// hops counts the links from end to end, or along the first lightpath of several that lie side by side.
func hops(e *events.ServiceAdded) (links int) {
	for _, lp := range e.Lightpaths {
		links += len(lp.LinkIDs)
		if e.Shape == "" || e.Shape == events.Parts {
			break
		}
	}
	return links
}

// observe adds up, event by event, how long services are held and how long they are dark.
func (n *named) observe(e events.Event) error {
	s := n.runner.State
	if n.held > 0 {
		seconds := e.Time.Sub(n.last).Seconds()
		n.tally.heldSeconds += seconds * float64(n.held)
		n.tally.darkSeconds += seconds * float64(len(n.down))
	}
	n.last, n.held = e.Time, s.ServiceCount()
	if n.meter != nil {
		n.meter.Add(e)
	}
	if n.own != nil && n.own.Wakes(e) {
		n.triggers = append(n.triggers, e)
	}
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		n.makingRoom = data.For != ""
	case *events.LightpathMoved:
		if n.makingRoom {
			n.roomMoves++
		}
	case *events.ServiceStarted:
		if !s.Service(data.ID).IsUp() {
			n.down[data.ID] = true
		}
	case *events.ServiceRemoved:
		delete(n.down, data.ID)
	case *events.LinkFailed, *events.LinkRepaired, *events.PlanCompleted:
		n.down = map[string]bool{}
		for _, svc := range s.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() }) {
			n.down[svc.ID] = true
		}
	}
	return nil
}
