package emulator

import (
	"slices"
	"time"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/naming"
)

// circuit is the light of one service.
type circuit struct {
	// ends is the carriers that have been set for it; some may be gone since.
	ends []hardware.Entry
	// needs is the lightpaths that must all have light. If there are none, any one will do.
	needs []string
	lit   bool
	// lostAt is zero unless it has had light and has none now.
	lostAt time.Time
}

func (p *plant) circuit(service string) *circuit {
	if p.circuits[service] == nil {
		p.circuits[service] = &circuit{}
	}
	return p.circuits[service]
}

func (p *plant) enlist(carrier hardware.Entry) {
	if c := p.circuit(naming.ServiceOf(carrier.Lightpath)); !slices.Contains(c.ends, carrier) {
		c.ends = append(c.ends, carrier)
	}
}

// isReceived reports whether a lightpath is received at every end that listens.
func (p *plant) isReceived(c *circuit, lightpath string) (lit bool) {
	for _, e := range c.ends {
		if e.Lightpath != lightpath || e.In == "" {
			continue
		}
		sender, found := p.source(e)
		if !found && e.Tree {
			return false
		}
		lit = lit || found && (e.OneWay || p.receives(sender))
	}
	return lit
}

// trace works out whether a service has light, and notes in a result when it lost or got it.
func (p *plant) trace(service string, now time.Time, r *hardware.Result) {
	c := p.circuits[service]
	if c == nil {
		return
	}
	c.ends = slices.DeleteFunc(c.ends, func(e hardware.Entry) bool {
		n := p.nodes[e.Node]
		return n == nil || !slices.Contains(n.carriers[e.Lightpath], e)
	})
	var lit bool
	if len(c.needs) == 0 {
		lit = slices.ContainsFunc(c.ends, func(e hardware.Entry) bool { return e.In != "" && p.isReceived(c, e.Lightpath) })
	} else {
		lit = !slices.ContainsFunc(c.needs, func(lightpath string) bool { return !p.isReceived(c, lightpath) })
	}
	if c.lit && !lit {
		c.lostAt = now
	}
	if r.LostAt.IsZero() {
		r.LostAt = c.lostAt
	}
	if lit && !c.lit {
		r.LitAt, c.lostAt = now, time.Time{}
	}
	c.lit = lit
	if len(c.ends)+len(c.needs) == 0 {
		delete(p.circuits, service)
	}
}

func (p *plant) traceAll(now time.Time) {
	for _, l := range p.links {
		if !l.cut && !p.nodes[l.A].isDown() && !p.nodes[l.B].isDown() {
			l.darkSince = time.Time{}
		} else if l.darkSince.IsZero() {
			l.darkSince = now
		}
	}
	for service := range p.circuits {
		p.trace(service, now, &hardware.Result{})
	}
}

func (p *plant) receives(receiver hardware.Entry) bool {
	_, found := p.source(receiver)
	return found
}

// source follows a receiver's slot upstream, through whatever the tables hold, and returns the
// carrier that feeds it. Between the two ends only ports and slices count, not labels.
func (p *plant) source(receiver hardware.Entry) (sender hardware.Entry, found bool) {
	return p.upstream(receiver, func(string, string) {})
}

// upstream is source that tells of each link on the way, and of the node before it.
func (p *plant) upstream(receiver hardware.Entry, passed func(link, from string)) (sender hardware.Entry, found bool) {
	n, arrival := p.nodes[receiver.Node], receiver.Port()
	if !slices.ContainsFunc(n.ports[arrival], func(x hardware.Entry) bool { return passes(&x, arrival, "", &receiver) }) {
		return sender, false
	}
	for range len(p.nodes) { // tables can form a loop
		l := p.links[arrival]
		if l == nil || !l.darkSince.IsZero() {
			return sender, false
		}
		if n.Name == l.A {
			n = p.nodes[l.B]
		} else {
			n = p.nodes[l.A]
		}
		departure := arrival
		passed(departure, n.Name)
		if arrival, found = n.feed(departure, &receiver); !found {
			return sender, false
		}
		if arrival == "" {
			return n.sender(departure, &receiver)
		}
	}
	return sender, false
}

// passes reports whether a cross-connect takes all of a signal from one port to another.
func passes(x *hardware.Entry, from, to string, signal *hardware.Entry) bool {
	return x.FirstSlice <= signal.FirstSlice && signal.FirstSlice+signal.Slices <= x.FirstSlice+x.Slices &&
		(x.In == from && x.Out == to || !x.OneWay && x.Out == from && x.In == to)
}

// feed returns the port from which a signal's slot is switched out of another.
func (n *node) feed(out string, signal *hardware.Entry) (in string, found bool) {
	list := n.ports[out]
	for i := range list {
		x := &list[i]
		if passes(x, x.In, out, signal) {
			return x.In, true
		} else if passes(x, x.Out, out, signal) {
			return x.Out, true
		}
	}
	return "", false
}

// sender returns the carrier that sends into a port what a receiver is tuned to.
func (n *node) sender(out string, receiver *hardware.Entry) (hardware.Entry, bool) {
	for _, c := range n.carriers[receiver.Lightpath] {
		sends := c.Out == out || c.Tree && c.In == "" || !c.OneWay && c.In == out
		if sends && c.FirstSlice == receiver.FirstSlice && c.Slices == receiver.Slices && c.Mode == receiver.Mode {
			return c, true
		}
	}
	return hardware.Entry{}, false
}
