package driver

import (
	"slices"

	"flextwin/events"
)

// poolKey names a node's transponders, or those that it has for one link.
type poolKey struct{ node, link string }

// poolUse is how many carriers a step puts out in a pool, and how many it lights.
type poolUse struct {
	key      poolKey
	out, lit int
}

func (u poolUse) net() int { return u.lit - u.out }

// poolSizes returns how many transponders there are in the pools that can run out.
func poolSizes(network *events.Network) map[poolKey]int {
	sizes := map[poolKey]int{}
	for _, n := range network.Nodes {
		if n.Transponders != nil {
			sizes[poolKey{node: n.Name}] = *n.Transponders
		}
	}
	for _, l := range network.WithDefaults().Links {
		if l.Transponders != nil {
			sizes[poolKey{l.A, l.ID}], sizes[poolKey{l.B, l.ID}] = *l.Transponders, *l.Transponders
		}
	}
	return sizes
}

// poolUses counts a change's carriers in all pools, since a later network may give any of them a size.
func (c *change) poolUses() (uses []poolUse) {
	old, next := entriesOf(c.out...).carriers, entriesOf(c.lit...).carriers
	for i, carrier := range slices.Concat(old, next) {
		if carrier.Shared || slices.Contains(old, carrier) && slices.Contains(next, carrier) {
			continue
		}
		for _, link := range []string{"", carrier.Port()} {
			if key := (poolKey{carrier.Node, link}); i < len(old) {
				uses = addUse(uses, poolUse{key: key, out: 1})
			} else {
				uses = addUse(uses, poolUse{key: key, lit: 1})
			}
		}
	}
	return uses
}

func addUse(uses []poolUse, more poolUse) []poolUse {
	i := slices.IndexFunc(uses, func(u poolUse) bool { return u.key == more.key })
	if i < 0 {
		return append(uses, more)
	}
	uses[i].out += more.out
	uses[i].lit += more.lit
	return uses
}

// countedUses returns what a step does in the pools that can run out.
func (st *step) countedUses() []poolUse {
	return slices.DeleteFunc(slices.Clone(st.pools), func(u poolUse) bool {
		_, counted := st.sizes[u.key]
		return !counted
	})
}
