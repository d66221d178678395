package twin

import (
	"context"

	"flextwin/events"
)

// Planner answers events with plans. It holds none of the network's rules: each plan is tried on the
// state, and is carried out whole or not at all.
//
// client.Client.RunPlanner runs one against a server, and sim.Options.NewPlanner puts one into the
// simulator. Both call its methods one at a time.
type Planner interface {
	// Name is what the log calls its plans by. It must not be a built-in planner's.
	Name() string
	// Wakes reports whether an event is worth a look at the state. It is asked about every event but
	// those of the planner's own plans, so it should be cheap.
	Wakes(events.Event) bool
	// Plan returns the steps that answer a trigger, or none. The state is that after the trigger, or
	// a later one, and must not be changed. An error stops the planner.
	Plan(ctx context.Context, state *View, trigger events.Event) ([]events.Step, error)
}
