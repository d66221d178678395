package sim

import (
	"cmp"
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Mapping says which routes stand behind the domains' abstract links: those that it lists, or else
// those that the MILP chooses by its design.
type Mapping struct {
	green.Design
	Domains []events.DomainMapping `json:"domains,omitempty"`
}

// Solve fills in the routes of a mapping that lists none. It must come before the runs, so that all
// of them have the same routes, wherever they are carried out. It warns of each domain that ran out
// of time. The mapping may be nil.
func (m *Mapping) Solve(ctx context.Context, solver milp.Solver, network events.Network) (warnings []string, err error) {
	if m == nil || len(m.Domains) > 0 {
		return nil, nil
	}
	solved, err := green.Map(ctx, solver, topology.New(network), m.Design)
	if err != nil {
		return nil, fmt.Errorf("mapping: %w", err)
	}
	for _, s := range solved {
		if s.Status != milp.Optimal && !m.Heuristic {
			warnings = append(warnings, fmt.Sprintf("the mapping of domain %s ran out of time at a gap of %.1f%%, so another run may choose other routes", s.Domain, 100*s.Gap))
		}
	}
	m.Domains = green.Command(solved).Domains
	return warnings, nil
}

// apply gives the routes to a state that a run starts from.
func (m *Mapping) apply(s *state.State) error {
	if m == nil {
		return nil
	}
	c := &events.SetMapping{Domains: m.Domains}
	err := cmp.Or(m.Validate(), c.Validate())
	if err == nil {
		_, err = (&kernel.Runner{State: s}).Do(s.Time, actor, c)
	}
	if err != nil {
		return fmt.Errorf("mapping: %w", err)
	}
	return nil
}
