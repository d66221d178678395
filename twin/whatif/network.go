package whatif

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/twin/topology"
)

// networkChanges makes a what-if's changes to each network of a history. A change may suit
// only some of them, but one that suits none is a mistake.
type networkChanges struct {
	*events.ReplayWhatIf
	// unused holds, by change, why it last did not apply; nil once it has.
	unused map[int]error
}

func (c *networkChanges) any() bool { return len(c.AddLinks)+len(c.RemoveLinks)+c.Slices > 0 }

func (c *networkChanges) note(change int, err error) bool {
	if c.unused == nil {
		c.unused = map[int]error{}
	}
	if earlier, tried := c.unused[change]; !tried || earlier != nil {
		c.unused[change] = err
	}
	return err == nil
}

func (c *networkChanges) apply(network events.Network) events.Network {
	g := topology.New(network)
	network.Links = slices.Clone(network.Links)
	var gone []string
	for i, text := range c.RemoveLinks {
		if l, err := g.ParseLink(text); c.note(i, err) {
			gone = append(gone, g.Links[l].ID)
		}
	}
	for i, l := range c.AddLinks {
		_, errA := g.FindNode(l.A)
		_, errB := g.FindNode(l.B)
		if c.note(len(c.RemoveLinks)+i, cmp.Or(errA, errB)) {
			network.Links = append(network.Links, l)
		}
	}
	// New links get their ids while the old ones are still there, so that none inherits the
	// id, and with it the cuts, of one that goes.
	network = network.WithDefaults()
	network.Links = slices.DeleteFunc(network.Links, func(l events.Link) bool { return slices.Contains(gone, l.ID) })
	if c.Slices > 0 {
		network.Grid.Slices = c.Slices
		for i := range network.Links {
			network.Links[i].Slices = 0
		}
	}
	return network
}

func (c *networkChanges) checkUsed() error {
	if c.any() && c.unused == nil && c.Slices == 0 {
		return events.Invalidf("the history has no network to change")
	}
	for i := range len(c.unused) {
		if err := c.unused[i]; err != nil {
			return fmt.Errorf("a link to add or remove: %w", err)
		}
	}
	return nil
}
