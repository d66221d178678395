package state

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// energyRouting is what routing between domains keeps (Pagès 2014, section 5.1).
type energyRouting struct {
	// mapping is in order of domain, and is replaced, never changed. It stays as it is when the
	// network changes, so some of its routes may not be there.
	mapping []events.DomainMapping
	// turns counts, by node, the requests from it that round-robin routing has had. It is nil before the first.
	turns []int

	hasStandby bool
	abstracted *abstracted
}

type savedEnergyRouting struct {
	Mapping []events.DomainMapping `json:"mapping,omitempty"`
	Turns   map[string]int         `json:"turns,omitempty"`
}

// Mapping returns the routes that have been set for abstract links, in order of domain.
func (s *Reader) Mapping() []events.DomainMapping { return s.energyRouting.mapping }

// Turn counts the requests from a node that round-robin routing has had, refused ones too.
func (s *Reader) Turn(from topology.Node) int {
	if turns := s.energyRouting.turns; turns != nil {
		return turns[from]
	}
	return 0
}

// HasStandby reports whether any link is on only while it is in use.
func (s *Reader) HasStandby() bool { return s.energyRouting.hasStandby }

// isBetweenDomains reports whether a request is for one plain service whose ends lie in two domains.
func (s *Reader) isBetweenDomains(r *events.Request) bool {
	if r.Protect || r.Virtual != nil || len(r.Destinations)+len(r.Chain) > 0 {
		return false
	}
	d, err := s.Demand(r)
	return err == nil && s.Graph.Partition.Of(d.From) != s.Graph.Partition.Of(d.To)
}

// LocateMapped looks up a route, and checks that it leads through a domain from border to border.
func (s *Reader) LocateMapped(domain string, named events.MappedRoute) (*topology.Route, error) {
	g := s.Graph
	route, err := g.FindRoute(named.Route, named.LinkIDs)
	if named.LinkIDs == nil {
		var variants []topology.Route
		if variants, err = g.RoutesVia(named.Route); err == nil {
			route = &variants[0]
		}
	}
	if err != nil {
		return nil, err
	}
	for _, name := range named.Route {
		if n, _ := g.FindNode(name); g.Partition.Domains[g.Partition.Of(n)].Name != domain {
			return nil, events.Invalidf("%q does not lie in domain %q", name, domain)
		}
	}
	from, to := g.RouteEnds(route)
	for _, end := range [...]topology.Node{from, to} {
		if !g.Partition.IsBorder(end) {
			return nil, events.Invalidf("%q is no border node: it has no link to another domain", g.Name(end))
		}
	}
	return route, nil
}

func (p *energyRouting) setMapping(s *Reader, changes []events.DomainMapping) error {
	mapping := slices.Clone(p.mapping)
	for _, m := range changes {
		for _, named := range m.Routes {
			if _, err := s.LocateMapped(m.Domain, named); err != nil {
				return fmt.Errorf("the mapping of domain %q: %w", m.Domain, err)
			}
		}
		mapping = slices.DeleteFunc(mapping, func(old events.DomainMapping) bool { return old.Domain == m.Domain })
		if len(m.Routes) > 0 {
			mapping = append(mapping, m)
		}
	}
	slices.SortFunc(mapping, func(a, b events.DomainMapping) int { return strings.Compare(a.Domain, b.Domain) })
	p.mapping, p.abstracted = mapping, new(abstracted)
	return nil
}

func (p *energyRouting) takeTurn(s *Reader, r *events.Request) {
	if s.Policy.EnergyRouting.Routing != RoundRobin || len(r.Route) > 0 || !s.isBetweenDomains(r) {
		return
	}
	if p.turns == nil {
		p.turns = make([]int, len(s.Graph.Nodes))
	}
	from, _ := s.Graph.FindNode(r.From)
	p.turns[from]++
}

func (p *energyRouting) unshare() { p.turns = slices.Clone(p.turns) }

func (p *energyRouting) save(s *Reader) any {
	if len(p.mapping) == 0 && p.turns == nil {
		return nil
	}
	saved := savedEnergyRouting{p.mapping, map[string]int{}}
	for n, turn := range p.turns {
		if turn > 0 {
			saved.Turns[s.Graph.Name(topology.Node(n))] = turn
		}
	}
	return saved
}

func (p *energyRouting) load(s *Tx, encoded json.RawMessage) error {
	p.hasStandby = slices.ContainsFunc(s.Graph.Links, func(l events.Link) bool { return l.Standby })
	if encoded == nil {
		return nil
	}
	var saved savedEnergyRouting
	if err := json.Unmarshal(encoded, &saved); err != nil {
		return fmt.Errorf("the mapping of abstract links: %w", err)
	}
	p.mapping = saved.Mapping
	if len(saved.Turns) > 0 {
		for _, n := range s.Graph.Nodes {
			p.turns = append(p.turns, saved.Turns[n.Name])
		}
	}
	return nil
}

// Like the policy, all of it steers later decisions and says nothing of where services lie.
func (*energyRouting) check(*Reader) error     { return nil }
func (*energyRouting) digest(*Reader) []string { return nil }
