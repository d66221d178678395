package projections

import "flextwin/events"

// Fold watches a state while somebody else replays a period onto it.
type Fold interface {
	// Before is called with the state as it is until the event, and After once that has been applied.
	Before(events.Event)
	After(events.Event)
}

// AfterEach is a Fold that needs only the state after each event.
type AfterEach func(events.Event)

func (AfterEach) Before(events.Event)    {}
func (f AfterEach) After(e events.Event) { f(e) }
