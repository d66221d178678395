package engine

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// The bounds that tests fill up.
const (
	InboxSize     = inboxSize
	MaxBranchJobs = maxBranchJobs
	IdleLimit     = idleLimit
)

// Sabotage has the kernel call fault at the end of each decision, and with nil before each plan that is
// made beside the writer.
func (c *Config) Sabotage(fault func(events.Command)) {
	c.do = func(r *kernel.Runner, at time.Time, actor string, command events.Command) ([]events.Event, error) {
		decided, err := r.Do(at, actor, command)
		fault(command) // after the state has been changed
		return decided, err
	}
	c.plan = func(s *state.Reader, planner string, trigger int64, answers ...kernel.Answer) (*events.SubmitPlan, error) {
		fault(nil)
		return kernel.Plan(s, planner, trigger, answers...)
	}
}
