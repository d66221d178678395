package kernel

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/lighttree"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

func placeTrees(s *state.Reader, a *resolvedRequest) offer {
	o, _ := (&treeSet{trial: s, request: a}).reach(s.Destinations(a.Destinations))
	return o
}

// treeSet is the light-trees that a service keeps while it gains or loses destinations.
type treeSet struct {
	// trial holds what the tree set does, in place of what the service did.
	trial   *state.Reader
	request *resolvedRequest
	// lit may grow, and has the ids in litIDs. dark is cut, and stays as it is.
	lit    []state.Placement
	litIDs []string
	dark   []events.Lightpath
}

// treeSetOf returns a service's trees without some of their drops.
func treeSetOf(s *state.Reader, svc *state.Service, a *resolvedRequest, leaves func(drop topology.Node, branch *topology.Route) bool) *treeSet {
	trial := s.Scratch()
	g := &treeSet{trial: trial.Reader, request: a}
	for i, lp := range svc.Lightpaths {
		p := lp.Placement
		if !p.Route.IsTree() { // a service to one node, which another joins
			p.Route, _ = s.Graph.Tree(p.Route.Forward(), []topology.Node{svc.To})
		}
		var leaving []topology.Node
		for n, drop := range p.Route.Drops() {
			if leaves(drop, &p.Route.Branches()[n]) {
				leaving = append(leaving, drop)
			}
		}
		trial.Free(svc.Leg(i), lp.Placement)
		if p.Route = lighttree.Prune(s.Graph, p.Route, leaving...); p.Route == nil {
			continue
		}
		trial.Hold(&a.demand, p)
		if _, dead := s.DeadLink(p.Route); dead {
			g.dark = append(g.dark, s.Describe(svc.LightpathID(i), &a.demand, p))
		} else {
			g.lit, g.litIDs = append(g.lit, p), append(g.litIDs, svc.LightpathID(i))
		}
	}
	return g
}

// reach offers the tree set with some more destinations. If it refuses, it says which is at fault.
func (g *treeSet) reach(more []topology.Node) (offer, topology.Node) {
	s, d := g.trial, g.request.demand
	r := &lighttree.Request{Demand: d, Destinations: more, Seed: g.request.constraints.Seed, Separate: s.Policy.Split.Multicast == state.SeparateLightpaths}
	for _, to := range more {
		if err := s.LackOfTransponders(&state.Demand{From: to, To: to}, 1); err != nil {
			return offer{reason: events.ReasonTransponders, detail: err.Error()}, to
		}
	}
	source := &state.Demand{From: d.From, To: d.From}
	r.NewTrees = len(more)
	if s.Policy.Split.MaxTrees > 0 {
		r.NewTrees = min(r.NewTrees, s.Policy.Split.MaxTrees-len(g.lit)-len(g.dark))
	}
	for r.NewTrees > 0 && !s.HasTransponders(source, r.NewTrees) {
		r.NewTrees--
	}
	trees, refusal := lighttree.Extend(s, r, g.lit)
	if refusal != nil {
		return g.refuse(refusal, s.LackOfTransponders(source, max(r.NewTrees, 0)+1)), refusal.Destination
	}
	o := offer{Arrangement: events.Arrangement{Shape: events.Trees, Lightpaths: slices.Clone(g.dark)}}
	for i, p := range trees {
		var id string
		if i < len(g.litIDs) {
			id = g.litIDs[i]
		} else {
			id = unusedLightpathID(g.request.ID, o.Lightpaths)
		}
		o.Lightpaths = append(o.Lightpaths, s.Describe(id, &d, p))
	}
	if len(trees) > max(len(g.lit), 1) && !r.Separate {
		o.notes = []string{fmt.Sprintf("It takes %d light-trees, since fewer found no slot and mode that suit all their branches.", len(o.Lightpaths))}
	}
	return o, 0
}

func (g *treeSet) refuse(r *lighttree.Refusal, lackAtSource error) offer {
	s, d := g.trial, g.request.demand
	d.To = r.Destination
	o, name := offer{reason: r.Reason}, s.Graph.Name(d.To)
	switch {
	case r.Reason != events.ReasonTransponders:
		if _, alone := rmsa.Place(s, &d, &g.request.constraints); alone == "" {
			o.detail = fmt.Sprintf("%s could be reached alone, but not beside the other destinations", name)
			break
		}
		o.tried = rmsa.Explain(s, &d, &g.request.constraints)
		o.detail = fmt.Sprintf("%s cannot be reached: %s", name, phrase.Obstacle(r.Reason, o.tried))
	case lackAtSource != nil:
		o.detail = fmt.Sprintf("%s needs a further light-tree, but %v", name, lackAtSource)
	default:
		o.detail = fmt.Sprintf("%s needs a further light-tree, but max_trees is %d", name, s.Policy.Split.MaxTrees)
	}
	return o
}

// unreached returns those of a request's destinations at which no tree of the set drops.
func (g *treeSet) unreached() []topology.Node {
	return slices.DeleteFunc(g.trial.Destinations(g.request.Destinations), func(n topology.Node) bool {
		return slices.ContainsFunc(g.lit, func(p state.Placement) bool { return slices.Contains(p.Route.Drops(), n) })
	})
}

// restoreTrees prunes the branches that are cut, and grafts their destinations on again, so that the
// others keep their slot. Failing that it lays the service out anew, and failing that it serves the
// destinations that it can.
func restoreTrees(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	g := treeSetOf(s, svc, a, func(_ topology.Node, branch *topology.Route) bool {
		_, dead := s.DeadLink(branch)
		return dead
	})
	lost := g.unreached()
	refusal, fault := g.reach(lost)
	if refusal.reason == "" {
		return refusal
	}
	if o := placeAgain(s, svc, a); o.reason == "" {
		return o
	}
	var notes []string
	o := refusal
	for ; o.reason != ""; o, fault = g.reach(lost) {
		notes = append(notes, cmp.Or(o.detail, string(o.reason))+".")
		lost = slices.DeleteFunc(lost, func(n topology.Node) bool { return n == fault })
	}
	if len(o.Lightpaths) == 0 || len(lost) == 0 && !svc.HasDark() && !svc.Incomplete {
		return refusal
	}
	o.notes = append(notes, o.notes...)
	return o
}
