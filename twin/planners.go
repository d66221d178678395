package twin

import (
	"flextwin/events"
	"flextwin/twin/planners/restore"
	"flextwin/twin/state"
)

// planner reacts to events. It is a pair of functions that change nothing.
type planner struct {
	name string
	// wakes is asked as an event is decided, and its answer is recorded in the event.
	wakes func(before *state.State, event events.Payload) bool
	plan  func(*state.State) ([]events.Step, []events.Unserved)
}

var planners = []planner{
	{restore.Name, restore.Wakes, restore.Plan},
}

// Planners lists the built-in planners that react to events.
func Planners() []string {
	names := make([]string, len(planners))
	for i, p := range planners {
		names[i] = p.name
	}
	return names
}

// Plan runs a built-in planner on a state.
func Plan(s *state.State, name string, trigger int64) (*events.SubmitPlan, error) {
	for _, p := range planners {
		if p.name == name {
			steps, unserved := p.plan(s)
			return &events.SubmitPlan{Planner: name, Trigger: trigger, Seq: s.Seq, Steps: steps, Unserved: unserved}, nil
		}
	}
	return nil, events.Invalidf("unknown planner %q%s", name, events.Suggest(name, Planners()))
}

func woken(before *state.State, event events.Payload) []string {
	var names []string
	for _, p := range planners {
		if p.wakes(before, event) {
			names = append(names, p.name)
		}
	}
	return names
}
