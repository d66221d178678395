package emulator

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
)

// poolSize returns how many transponders a node has for one link, or for all if link is empty. It is
// nil where there is no such pool.
func (p *plant) poolSize(n *node, link string) *int {
	if l := p.links[link]; l != nil && (l.A == n.Name || l.B == n.Name) {
		return l.Transponders
	} else if link == "" {
		return n.Transponders
	}
	return nil
}

func (p *plant) hasPools() bool {
	return slices.ContainsFunc(p.network.Nodes, func(n events.Node) bool { return n.Transponders != nil }) ||
		slices.ContainsFunc(p.network.Links, func(l events.Link) bool { return l.Transponders != nil })
}

// inUse counts the transponders that carriers take, at one link or at all.
func (n *node) inUse(link string) (count int) {
	for _, carriers := range n.carriers {
		for i := range carriers {
			if c := &carriers[i]; !c.Shared && (link == "" || c.Port() == link) {
				count++
			}
		}
	}
	return count
}

func (p *plant) hasTransponderFor(n *node, carrier *hardware.Entry) bool {
	atPort := p.poolSize(n, carrier.Port())
	return carrier.Shared || n.hasSpareTransponder() && (atPort == nil || n.inUse(carrier.Port()) < *atPort)
}

// power puts a pool's transponders into the states that it is given.
func (p *plant) power(n *node, to *hardware.Pool) *hardware.Failure {
	switch size, asleep := p.poolSize(n, to.Link), to.Idle+to.Waking+to.Off; {
	case size == nil:
		return failure(n.Name, hardware.Refused, "there is no %s", to.Name())
	case min(to.Idle, to.Waking, to.Off) < 0 || asleep > *size:
		return failure(n.Name, hardware.Refused, "the %s has %d, and cannot have %s", to.Name(), *size, to.PoolStates)
	}
	n.sleeping[to.Link] = to.PoolStates
	return nil
}

// pools returns how a node's pools stand. No transponder sleeps while it has a carrier, whatever it
// was told: the second one of a make-before-break move is on for as long as it is needed.
func (p *plant) pools(n *node) (all []hardware.Pool) {
	for _, link := range n.pools {
		s, spare := n.sleeping[link], max(0, *p.poolSize(n, link)-n.inUse(link))
		s.Off = min(s.Off, spare)
		s.Waking = min(s.Waking, spare-s.Off)
		s.Idle = min(s.Idle, spare-s.Off-s.Waking)
		s.On = *p.poolSize(n, link) - s.Off - s.Waking - s.Idle
		all = append(all, hardware.Pool{Node: n.Name, Link: link, PoolStates: s})
	}
	return all
}
