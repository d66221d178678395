package chains

import (
	"fmt"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// trial is a path that is being laid on a copy of the real network, so that each segment meets
// what the earlier ones hold.
type trial struct {
	*planner
	scratch *state.Scratch
	path    Path
}

func (p *planner) newTrial() *trial { return &trial{planner: p, scratch: p.state.Scratch()} }

// at returns the node that the path has come to.
func (t *trial) at() topology.Node {
	if n := len(t.path.Segments); n > 0 {
		return t.path.Segments[n-1].To
	}
	return t.From
}

// hold adds a segment, if it fits.
func (t *trial) hold(leg int, to topology.Node, w *rmsa.Constraints) bool {
	d := t.demand(leg, t.at(), to)
	w.Seed = t.Seed + uint32(len(t.path.Segments))
	at, ok := t.fit(t.scratch.Reader, &d, w)
	if ok {
		t.scratch.Hold(&d, at)
		t.path.Segments = append(t.path.Segments, state.Leg{Demand: d, Placement: at})
	}
	return ok
}

// undo frees all segments but the first few.
func (t *trial) undo(keep int) {
	for _, seg := range slices.Backward(t.path.Segments[keep:]) {
		t.scratch.Free(&seg.Demand, seg.Placement)
	}
	t.path.Segments = t.path.Segments[:keep]
}

// hasUnits reports whether a node can run a stage beside the earlier ones that it runs.
func (t *trial) hasUnits(stage int, n topology.Node) bool {
	wanted := t.Stages[stage]
	for i, host := range t.path.Hosts {
		if host == n && t.Stages[i].Function == wanted.Function {
			wanted.Units += t.Stages[i].Units
		}
	}
	return t.unitsFree(n, wanted.Function) >= wanted.Units
}

// lay de-maps a way that was found on the aggregate, and allocates it (Algorithm 1, line 19). Each
// part of it fits by itself; lay returns what keeps them from fitting together, or nothing. It
// names no node, as the aggregate hides them.
func (t *trial) lay(w *way) (obstacle string) {
	t.undo(0)
	t.path.Hosts = t.path.Hosts[:0]
	segments := w.appendSegments(nil)
	for leg := range len(t.Stages) + 1 {
		for ; len(segments) > 0 && segments[0].leg == leg; segments = segments[1:] {
			_, to := t.state.Graph.RouteEnds(segments[0].route)
			// Its domain may take another of its candidates, now that it knows of the earlier segments.
			t.lacks = lacksRoute
			if !t.hold(leg, to, &rmsa.Constraints{Routes: t.aggregate.routes(t.at(), to)}) {
				return fmt.Sprintf("the way to %s lacks %s%s once the earlier segments are laid", t.goal(leg), lacks[t.lacks].what, t.where(t.at(), to))
			}
		}
		if leg < len(t.Stages) {
			if !t.hasUnits(leg, t.at()) {
				return fmt.Sprintf("one node%s would run %s more than once, and has too few units for that", t.where(t.at(), t.at()), t.Stages[leg].Function)
			}
			t.path.Hosts = append(t.path.Hosts, t.at())
		}
	}
	return ""
}

// where names the domains of two nodes, if the network has several.
func (p *planner) where(from, to topology.Node) string {
	in := p.aggregate.Partition
	switch a, b := in.Domains[in.Of(from)].Name, in.Domains[in.Of(to)].Name; {
	case !in.IsDivided():
		return ""
	case a != b:
		return fmt.Sprintf(" between domains %s and %s", a, b)
	default:
		return " in domain " + a
	}
}
