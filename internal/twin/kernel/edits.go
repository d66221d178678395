package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// EditResult answers events.EditTopology.
type EditResult struct {
	events.TopologyResult
	// First is set where the branch had no network. Changes is then empty.
	First   bool              `json:"first,omitempty"`
	Changes []topology.Change `json:"changes"`
	DryRun  bool              `json:"dry_run,omitempty"`
	// Preview is set by a dry run, and where the edit was held to one.
	events.Preview
}

// EditTopology records the whole network as it is after an edit, and then decides the demands.
// After an error the state may hold part of the command, and must be dropped.
func (r *Runner) EditTopology(at time.Time, actor string, c *events.EditTopology) (*EditResult, error) {
	if c.Expect != "" {
		return r.PreviewedEdit(at, actor, c)
	}
	return r.edit(at, actor, c)
}

// PreviewedEdit is EditTopology with a Preview in its result.
func (r *Runner) PreviewedEdit(at time.Time, actor string, c *events.EditTopology) (*EditResult, error) {
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	meter, metered := newLossMeter(r.State.Reader), *r
	metered.Emit = func(e events.Event) error {
		meter.see(e)
		if r.Emit == nil {
			return nil
		}
		return r.Emit(e)
	}
	result, err := metered.edit(at, actor, c)
	if err != nil {
		return nil, err
	}
	asked := *c
	asked.Expect = ""
	result.Preview = NewPreview([]any{asked, result.First, result.Changes, result.Tally}, meter.losses())
	return result, CheckExpected(c.Expect, result.Preview, result.Changes)
}

func (r *Runner) edit(at time.Time, actor string, c *events.EditTopology) (*EditResult, error) {
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	before := r.State.Graph
	result := &EditResult{First: len(before.Links) == 0, Changes: []topology.Change{}}
	if c.ChangesNetwork() {
		network, err := edited(before, c)
		if err != nil {
			return nil, err
		}
		if !result.First {
			result.Changes = topology.Diff(before.Network, network)
		}
		if _, err := r.Do(at, actor, &events.ImportTopology{Network: network}); err != nil {
			return nil, err
		}
	}
	provided, err := r.provide(at, actor, c.Demands)
	if err != nil {
		return nil, err
	}
	result.TopologyResult = *provided
	return result, nil
}

// ImportTopology records a network as it is given, and then decides its demands, as EditTopology does.
func (r *Runner) ImportTopology(at time.Time, actor string, c *events.ImportTopology) (*events.TopologyResult, error) {
	if _, err := r.Do(at, actor, c); err != nil {
		return nil, err
	}
	return r.provide(at, actor, c.Demands)
}

func (r *Runner) provide(at time.Time, actor string, demands []events.Request) (*events.TopologyResult, error) {
	g := r.State.Graph
	result := &events.TopologyResult{Nodes: len(g.Nodes), Links: len(g.Links), Demands: len(demands), Warnings: []string{}}
	for i, demand := range demands {
		decided, err := r.Do(at, actor, &events.AddService{Request: demand})
		if err != nil {
			return nil, fmt.Errorf("demands[%d]: %w", i, err)
		}
		Count(&result.Tally, Outcome(decided).Data)
	}
	result.Ack = events.OK(r.State.Seq)
	return result, nil
}

func edited(g *topology.Graph, c *events.EditTopology) (events.Network, error) {
	if c.Network != nil {
		network := keepOffLimits(g, keepLinkIDs(g.Links, *c.Network))
		network.Equipment = cmp.Or(network.Equipment, g.Equipment) // it comes in a file of its own
		g = topology.New(network)
	}
	for _, step := range []func(*topology.Graph, *events.EditTopology) (events.Network, error){withRemovals, withAdditions, withOffLimits} {
		network, err := step(g, c)
		if err != nil {
			return network, err
		}
		g = topology.New(network)
	}
	return g.Network, g.Validate()
}

// keepOffLimits is for a network from a file, most of whose formats cannot state any.
func keepOffLimits(present *topology.Graph, n events.Network) events.Network {
	if len(n.OffLimits) > 0 || slices.ContainsFunc(n.Links, func(l events.Link) bool { return len(l.OffLimits) > 0 }) {
		return n
	}
	n = n.WithDefaults()
	n.OffLimits = present.OffLimits
	for i, l := range n.Links {
		if old, stays := present.LinkByID(l.ID); stays && present.Links[old].Ends() == l.Ends() {
			n.Links[i].OffLimits = present.Links[old].OffLimits
		}
	}
	return n
}

func withRemovals(g *topology.Graph, c *events.EditTopology) (events.Network, error) {
	n, links, nodes := g.WithDefaults(), map[string]bool{}, map[string]bool{}
	for _, ref := range c.RemoveLinks {
		l, err := g.FindLink(ref)
		if err != nil {
			return n, err
		}
		links[g.Links[l].ID] = true
	}
	for _, name := range c.RemoveNodes {
		if _, err := g.FindNode(name); err != nil {
			return n, err
		}
		nodes[name] = true
	}
	n.Links = slices.DeleteFunc(n.Links, func(l events.Link) bool { return links[l.ID] || nodes[l.A] || nodes[l.B] })
	n.Nodes = slices.DeleteFunc(n.Nodes, func(node events.Node) bool { return nodes[node.Name] })
	return n, nil
}

func withAdditions(g *topology.Graph, c *events.EditTopology) (events.Network, error) {
	n, nodes := g.WithDefaults(), map[string]bool{}
	for _, node := range n.Nodes {
		nodes[node.Name] = true
	}
	for _, node := range c.AddNodes {
		if nodes[node.Name] {
			return n, events.InUsef("there is a node %q already", node.Name)
		}
		nodes[node.Name], n.Nodes = true, append(n.Nodes, node)
	}
	for _, l := range c.AddLinks {
		if _, taken := g.LinkByID(l.ID); taken {
			return n, events.InUsef("there is a link %q already", l.ID)
		}
		for _, end := range []string{l.A, l.B} {
			if !nodes[end] {
				_, err := g.FindNode(end)
				return n, err
			}
		}
		n.Links = append(n.Links, l)
	}
	return n, nil
}

func withOffLimits(g *topology.Graph, c *events.EditTopology) (events.Network, error) {
	n := g.WithDefaults()
	for i, o := range slices.Concat(c.RemoveOffLimits, c.AddOffLimits) {
		ranges, where := &n.OffLimits, "the network as a whole"
		if o.LinkRef != (events.LinkRef{}) {
			l, err := g.FindLink(o.LinkRef)
			if err != nil {
				return n, err
			}
			ranges, where = &n.Links[l].OffLimits, "link "+n.Links[l].ID
		}
		if i < len(c.RemoveOffLimits) {
			left := without(*ranges, o.Range)
			if slices.Equal(left, *ranges) {
				return n, events.Invalidf("nothing in %v is off limits on %s", o.Range, where)
			}
			*ranges = left
			continue
		}
		if first, width, _ := n.Grid.Cover(o.FromTHz, o.ToTHz); first >= n.Grid.Slices || first+width <= 0 {
			return n, events.Invalidf("%v lies outside the grid, %v", o.Range, events.Range{FromTHz: n.Grid.StartTHz, ToTHz: n.Grid.EdgeTHz(n.Grid.Slices)})
		}
		if !slices.Contains(*ranges, o.Range) {
			*ranges = append(slices.Clip(*ranges), o.Range) // the present network shares the list
		}
	}
	return n, nil
}

func without(ranges []events.Range, cut events.Range) (left []events.Range) {
	for _, r := range ranges {
		below, above := r, r
		below.ToTHz, above.FromTHz = min(r.ToTHz, cut.FromTHz), max(r.FromTHz, cut.ToTHz)
		for _, part := range []events.Range{below, above} {
			if part.FromTHz < part.ToTHz {
				left = append(left, part)
			}
		}
	}
	return left
}
