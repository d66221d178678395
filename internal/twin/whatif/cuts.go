package whatif

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// What Cuts can cut in turn.
const (
	EachLink      = "link"
	EachNode      = "node"
	EachRiskGroup = "risk-group"
	EachPair      = "pair"
)

const maxCuts = 250_000

// Cut is what one failure would cost. It has A and B if it is of a single link.
type Cut struct {
	A         string   `json:"a,omitempty"`
	B         string   `json:"b,omitempty"`
	Node      string   `json:"node,omitempty"`
	RiskGroup string   `json:"risk_group,omitempty"`
	Links     []string `json:"links"`
	// What is affected has a lightpath there; what is lost has not been made good by restoration.
	AffectedGbps     float64 `json:"affected_gbps"`
	LostGbps         float64 `json:"lost_gbps"`
	AffectedServices int     `json:"affected_services"`
	LostServices     int     `json:"lost_services"`

	links []topology.Link
}

// Cuts fails each link, node, risk group or pair of links on a copy of a state, lets the
// planners react under its policy, and returns the losses, the worst first.
func Cuts(ctx context.Context, s *state.Reader, each string, workers int) ([]Cut, error) {
	cuts, err := listCuts(s, each)
	if err != nil {
		return nil, err
	}
	base, err := unattended(s, s.Time)
	if err != nil {
		return nil, err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	tried := jobs.Step(ctx, "trying the cuts", int64(len(cuts)))
	for i := 0; i < len(cuts) && running.Err() == nil; i++ {
		group.Go(func() error {
			defer tried.Add(1)
			return cuts[i].try(base.Reader)
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	slices.SortStableFunc(cuts, func(a, b Cut) int {
		return cmp.Or(cmp.Compare(b.LostGbps, a.LostGbps), b.LostServices-a.LostServices,
			cmp.Compare(b.AffectedGbps, a.AffectedGbps), b.AffectedServices-a.AffectedServices)
	})
	return cuts, nil
}

// unattended returns a copy of a state on which restoration waits for nobody's approval. What is down
// already has had its restoration, or gets it now and not with a later cut.
func unattended(s *state.Reader, now time.Time) (*state.Tx, error) {
	r := kernel.Runner{State: state.Begin(s)}
	_, err := r.Do(now, "", &events.SetPolicy{Policy: events.Settings{"restoration_mode": "auto"}})
	return r.State, err
}

// cutTogether fails some links, and leaves it to the caller to have the planners answer.
func cutTogether(s *state.Tx, now time.Time, links ...topology.Link) error {
	r := kernel.Runner{State: s, LeaveTriggers: true}
	for _, l := range links {
		if _, err := r.Do(now, "", &events.FailLink{LinkRef: s.Graph.Ref(l)}); err != nil {
			return err
		}
	}
	return nil
}

func listCuts(s *state.Reader, each string) ([]Cut, error) {
	g, cuts := s.Graph, []Cut{}
	var up []topology.Link
	for l := range topology.Link(len(g.Links)) {
		if s.IsUp(l) {
			up = append(up, l)
		}
	}
	grouped := func(groupsOf func(events.Link) []string, named func(string) Cut) {
		members := map[string][]topology.Link{}
		for _, l := range up {
			for _, name := range slices.Compact(slices.Sorted(slices.Values(groupsOf(g.Links[l])))) {
				members[name] = append(members[name], l)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(members)) {
			cut := named(name)
			cut.links = members[name]
			cuts = append(cuts, cut)
		}
	}
	switch each {
	case EachLink:
		for _, l := range up {
			cuts = append(cuts, Cut{A: g.Links[l].A, B: g.Links[l].B, links: []topology.Link{l}})
		}
	case EachNode:
		grouped(func(l events.Link) []string { return []string{l.A, l.B} }, func(name string) Cut { return Cut{Node: name} })
	case EachRiskGroup:
		grouped(func(l events.Link) []string { return l.RiskGroups }, func(name string) Cut { return Cut{RiskGroup: name} })
	case EachPair:
		if pairs := len(up) * (len(up) - 1) / 2; pairs > maxCuts {
			return nil, events.Invalidf("%d links make %d pairs, and the limit is %d", len(up), pairs, maxCuts)
		}
		for i, l := range up {
			for _, other := range up[i+1:] {
				cuts = append(cuts, Cut{links: []topology.Link{l, other}})
			}
		}
	default:
		return nil, events.Invalidf("%.80q cannot be cut; use link, node, risk-group or pair", each)
	}
	return cuts, nil
}

// try only reads base, so that many can run at once.
func (c *Cut) try(base *state.Reader) (err error) {
	defer func() {
		// This goroutine is out of the reach of whoever guards the caller's.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("planning panicked at the cut of %v: %v", c.Links, cause)
		}
	}()
	var fibres []spectrum.Fibre
	for _, l := range c.links {
		there, back := l.Fibres()
		c.Links, fibres = append(c.Links, base.Graph.Links[l].ID), append(fibres, there, back)
	}
	runner := kernel.Runner{State: state.Begin(base)}
	if err := cutTogether(runner.State, base.Time, c.links...); err != nil {
		return err
	}
	if err := runner.CatchUp(base.Time); err != nil {
		return err
	}
	for _, before := range state.ServicesOf(base.Along(fibres)) {
		if !c.touches(before) {
			continue
		}
		after := runner.State.Service(before.ID)
		c.AffectedServices++
		c.AffectedGbps += before.ServedGbps()
		c.LostGbps += max(0, before.ServedGbps()-after.ServedGbps())
		if !after.IsUp() {
			c.LostServices++
		}
	}
	return nil
}

func (c *Cut) touches(svc *state.Service) bool {
	return slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool {
		return lp.Lit && slices.ContainsFunc(c.links, lp.Route.Uses)
	})
}
