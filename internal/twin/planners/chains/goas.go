package chains

import (
	"slices"

	"flextwin/internal/twin/planners/internal/queue"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/topology"
)

// global is GOAS (Algorithm 3). It sees the whole network, and takes each leg to the nearest host
// that it has room to reach, with no regard for the legs to come. If it fails, it says at which.
func (p *planner) global() (path *Path, lostAt int) {
	t := p.newTrial()
	for leg := range len(p.Stages) + 1 {
		hosts := []topology.Node{p.To}
		p.lacks = lacksRoute
		if leg < len(p.Stages) {
			hosts = slices.DeleteFunc(slices.Clone(p.hosts[leg]), func(n topology.Node) bool { return !t.hasUnits(leg, n) })
			if len(hosts) == 0 {
				p.lacks = lacksUnits
			}
		}
		if !slices.Contains(hosts, t.at()) && !t.goToNearest(leg, hosts) {
			return nil, leg
		}
		if leg < len(p.Stages) {
			t.path.Hosts = append(t.path.Hosts, t.at())
		}
	}
	return &t.path, 0
}

// goToNearest tries the candidate routes to all the hosts, the shortest first (lines 6 to 8). A
// host's next route is looked for only once its last has failed.
func (t *trial) goToNearest(leg int, hosts []topology.Node) bool {
	type candidate struct {
		way
		host topology.Node
		nth  int
	}
	from := t.at()
	open := queue.New(func(a, b *candidate) bool { return t.metric.compare(&a.way, &b.way) < 0 })
	offer := func(host topology.Node, nth int) {
		if route := t.state.Route(from, host, nth); route != nil {
			open.Push(&candidate{length(route), host, nth})
		}
	}
	for _, host := range hosts {
		offer(host, 0)
	}
	for before := len(t.path.Segments); open.Len() > 0; {
		c := open.Pop()
		if t.follow(leg, c.route) {
			return true
		}
		t.undo(before)
		offer(c.host, c.nth+1)
	}
	return false
}

// follow holds a route, cut into a segment for each domain and each link between two.
func (t *trial) follow(leg int, route *topology.Route) bool {
	g, domainOf := t.state.Graph, t.aggregate.Of
	for rest := route.Forward(); len(rest) > 0; {
		from, to := g.Ends(rest[0])
		hops := 1
		var routes []topology.Route
		if domainOf(from) != domainOf(to) {
			routes = t.aggregate.routes(from, to)
		} else {
			for ; hops < len(rest); hops++ {
				_, next := g.Ends(rest[hops])
				if domainOf(next) != domainOf(from) {
					break
				}
				to = next
			}
			routes = []topology.Route{*g.RouteOver(rest[:hops])}
		}
		if !t.hold(leg, to, &rmsa.Constraints{Routes: routes}) {
			return false
		}
		rest = rest[hops:]
	}
	return true
}
