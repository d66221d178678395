package emulator

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/words"
)

// node is a ROADM with its transponders.
type node struct {
	events.Node
	// ports lists the cross-connects at each link that they use.
	ports map[string][]hardware.Entry
	// carriers is by lightpath. Each takes a transponder, so a make-before-break move needs a spare.
	carriers map[string][]hardware.Entry
	// pools has the link of each pool, which is empty for the node's own; sleeping goes by it.
	pools    []string
	sleeping map[string]events.PoolStates

	broken   bool
	booting  int // restarts under way
	failed   int // transponders
	failedAt time.Time
}

func (n *node) isDown() bool { return n.broken || n.booting > 0 }

func (n *node) empty() {
	n.ports, n.carriers = map[string][]hardware.Entry{}, map[string][]hardware.Entry{}
	n.sleeping = map[string]events.PoolStates{}
}

func (n *node) hasSpareTransponder() bool {
	return n.Transponders == nil || n.inUse("") < *n.Transponders-n.failed
}

func failure(node, reason, format string, args ...any) *hardware.Failure {
	return &hardware.Failure{Node: node, Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

// set puts an entry into a node's table, or says why the node will not have it.
func (p *plant) set(n *node, e hardware.Entry) *hardware.Failure {
	if f := p.checkPorts(n, &e); f != nil {
		return f
	}
	if e.Kind == hardware.Carrier {
		switch held := n.carriers[e.Lightpath]; {
		case slices.Contains(held, e):
		case !p.hasTransponderFor(n, &e):
			return failure(n.Name, hardware.NoTransponder, "no transponder is free for %s", e.Lightpath)
		default:
			n.carriers[e.Lightpath] = append(held, e)
			p.enlist(e)
		}
		return nil
	}
	for _, port := range [...]string{e.In, e.Out} {
		for i := range n.ports[port] {
			if other := &n.ports[port][i]; collide(&e, other, port) {
				return failure(n.Name, hardware.Collision, "the %s collides with the %s", e, other)
			} else if other.FirstSlice == e.FirstSlice && *other == e {
				return nil
			}
		}
	}
	for _, port := range [...]string{e.In, e.Out} {
		if port != "" {
			n.ports[port] = append(n.ports[port], e)
		}
	}
	return nil
}

func (p *plant) checkPorts(n *node, e *hardware.Entry) *hardware.Failure {
	isEnd := e.In == "" || e.Out == ""
	if e.In == e.Out || e.Kind != hardware.CrossConnect && (e.Kind != hardware.Carrier || !isEnd) {
		return failure(n.Name, hardware.Refused, "there can be no %s", e)
	}
	for _, port := range [...]string{e.In, e.Out} {
		switch l := p.links[port]; {
		case port == "":
		case l == nil || l.A != n.Name && l.B != n.Name:
			return failure(n.Name, hardware.Refused, "link %s does not end here", port)
		case e.FirstSlice < 0 || e.Slices < 1 || e.FirstSlice > l.Slices-e.Slices:
			return failure(n.Name, hardware.Refused, "link %s has %d slices, and no %s", port, l.Slices, words.SlotText(e.FirstSlice, e.Slices))
		}
	}
	return nil
}

// collide reports whether two cross-connects at a port would put two signals into one slice of
// a fibre. Those of one lightpath between the same ports only widen its passband, and those of a
// light-tree may split what arrives.
func collide(a, b *hardware.Entry, port string) bool {
	if a.FirstSlice >= b.FirstSlice+b.Slices || b.FirstSlice >= a.FirstSlice+a.Slices {
		return false
	}
	sameFibre := !a.OneWay || !b.OneWay || (a.In == port) == (b.In == port)
	splits := a.Tree && b.Tree && a.In == port
	return sameFibre && (a.Lightpath != b.Lightpath || a.In != b.In || a.Out != b.Out && !splits)
}

func (p *plant) clear(n *node, e hardware.Entry) {
	if e.Kind == hardware.Carrier {
		remove(n.carriers, e.Lightpath, e)
		return
	}
	remove(n.ports, e.In, e)
	remove(n.ports, e.Out, e)
}

func remove(lists map[string][]hardware.Entry, key string, e hardware.Entry) {
	list := lists[key]
	switch i := slices.Index(list, e); {
	case i < 0:
	case len(list) == 1:
		delete(lists, key)
	default:
		list[i] = list[len(list)-1]
		lists[key] = list[:len(list)-1]
	}
}

// sweep leaves a lightpath with one carrier at a node, the given one.
func (p *plant) sweep(n *node, to hardware.Entry) *hardware.Failure {
	if to.Kind != hardware.Carrier {
		return failure(n.Name, hardware.Refused, "only a carrier can be swept")
	}
	held := n.carriers[to.Lightpath]
	delete(n.carriers, to.Lightpath)
	f := p.set(n, to)
	if f != nil && held != nil {
		n.carriers[to.Lightpath] = held
	}
	return f
}
