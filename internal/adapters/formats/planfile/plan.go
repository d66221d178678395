// Package planfile reads a plan's steps.
package planfile

import (
	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

// Read reads and checks a plan in JSON or YAML. The name is for messages, and the planner is
// for a file that names none.
func Read(name string, data []byte, planner string) (*events.SubmitPlan, error) {
	plan := &events.SubmitPlan{Planner: planner}
	if err := readPlan(data, plan); err != nil {
		return nil, input.Problem(name, err)
	}
	return plan, nil
}

func readPlan(data []byte, plan *events.SubmitPlan) error {
	root, _, err := input.OpenDocument(data, "")
	if err != nil {
		return err
	}
	if err := root.Decode(plan); err != nil {
		return err
	}
	if len(plan.Steps) == 0 {
		return text.Faultf(0, "the plan has no steps")
	}
	if err := plan.Validate(); err != nil {
		return text.Faultf(root.Locate(events.AsProblem(err).Field), "%v", err)
	}
	return nil
}
