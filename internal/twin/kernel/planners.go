package kernel

import (
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/planners/margin"
	"flextwin/internal/twin/planners/reoptimize"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
)

// PlanAttempts is how often a plan is made beside main's writer before the writer is asked to make
// it. Under heavy load new services can take a plan's slots every time.
const PlanAttempts = 2

// planner reacts to events. It is made of functions that change nothing.
type planner struct {
	name string
	// wakes is asked as an event is decided, and its answer is recorded in the event. It may be nil.
	wakes func(before *state.Reader, event events.Payload) bool
	// plan returns steps that all fit, and the services that it could not help.
	plan func(*state.Reader, *answerSource) ([]events.Step, []events.Unserved)
	mode func(*state.Policy) state.Autonomy
}

var planners = []planner{
	{restore.Name, restore.Wakes, planRestoration, func(p *state.Policy) state.Autonomy { return p.RestorationMode }},
	{reoptimize.Name, wakesAfterRepair, planAfterRepair, func(p *state.Policy) state.Autonomy { return p.AfterRepairMode }},
	{compaction, nil, withoutBroker(planCompaction), func(p *state.Policy) state.Autonomy { return p.CompactMode }},
	{margin.Name, nil, withoutBroker(planMargin), func(p *state.Policy) state.Autonomy { return p.MarginMode }},
	{state.Reprovisioner, wakesReprovision, withoutBroker(planReprovision), func(p *state.Policy) state.Autonomy { return p.Bookings.Mode }},
}

// withoutBroker adapts a planner that has no questions.
func withoutBroker(plan func(*state.Reader) ([]events.Step, []events.Unserved)) func(*state.Reader, *answerSource) ([]events.Step, []events.Unserved) {
	return func(s *state.Reader, _ *answerSource) ([]events.Step, []events.Unserved) { return plan(s) }
}

// builtIn returns the planner that has a name, or nil.
func builtIn(name string) *planner {
	for i := range planners {
		if planners[i].name == name {
			return &planners[i]
		}
	}
	return nil
}

// CheckOutsideName refuses the name of a built-in planner.
func CheckOutsideName(name string) error {
	if builtIn(name) != nil {
		return events.Invalidf("planner %q is built in; rename yours, for example to %q", name, "my-"+name)
	}
	return nil
}

// Planners lists the built-in planners that react to events.
func Planners() []string {
	names := make([]string, len(planners))
	for i, p := range planners {
		names[i] = p.name
	}
	return names
}

// Plan runs a built-in planner on a state. Like Decide, it may return a *Question.
func Plan(s *state.Reader, name string, trigger int64, answers ...Answer) (*events.SubmitPlan, error) {
	return makePlan(s, name, trigger, &answerSource{given: answers})
}

func makePlan(s *state.Reader, name string, trigger int64, src *answerSource) (*events.SubmitPlan, error) {
	p := builtIn(name)
	if p == nil {
		return nil, events.Invalidf("unknown planner %q: those that run on their own are %s", name, strings.Join(Planners(), ", "))
	}
	steps, unserved := p.plan(s, src)
	return unlessOpen(src, &events.SubmitPlan{Planner: name, Trigger: trigger, Seq: s.Seq, Steps: steps, Unserved: unserved}, nil)
}

// planMargin also lists the services that stay out of reach because their move would harm another.
func planMargin(s *state.Reader) ([]events.Step, []events.Unserved) {
	steps, unserved := margin.Plan(s)
	if !mayHarm(s, steps) {
		return steps, unserved
	}
	w := newPlanBuilder(s)
	w.tryEach(steps)
	var left []events.Unserved
	for _, svc := range w.trial.OutOfReach() {
		u := events.Unserved{Service: svc.ID, Reason: events.ReasonReach, Detail: "its move would harm another lightpath, or break its shape"}
		if i := slices.IndexFunc(unserved, func(u events.Unserved) bool { return u.Service == svc.ID }); i >= 0 {
			u = unserved[i]
		}
		left = append(left, u)
	}
	return w.steps, left
}

func woken(before *state.Reader, event events.Payload) []string {
	var names []string
	for _, p := range planners {
		if p.wakes != nil && p.wakes(before, event) {
			names = append(names, p.name)
		}
	}
	return names
}
