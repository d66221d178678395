package topology

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/words"
)

// Domain is an index into Partition.Domains.
type Domain int32

// defaultDomain is the name of the domain of the nodes that name none.
const defaultDomain = "default"

// Partition is a network's nodes and links by operator. A network without domains is a single one.
type Partition struct {
	// Domains has those that have nodes, in the order of their first nodes.
	Domains []events.Domain

	of      []Domain // by node
	border  []bool   // by node
	borders [][]Node // by domain
	links   [][]Link // by domain
}

func newPartition(g *Graph) Partition {
	p := Partition{of: make([]Domain, len(g.Nodes)), border: make([]bool, len(g.Nodes))}
	numbers := map[string]Domain{}
	for i, n := range g.Nodes {
		name := cmp.Or(n.Domain, defaultDomain)
		if _, known := numbers[name]; !known {
			numbers[name], p.Domains = Domain(len(p.Domains)), append(p.Domains, events.Domain{Name: name})
		}
		p.of[i] = numbers[name]
	}
	for _, listed := range g.Domains {
		if d, hasNodes := numbers[listed.Name]; hasNodes {
			p.Domains[d] = listed
		}
	}
	p.borders, p.links = make([][]Node, len(p.Domains)), make([][]Link, len(p.Domains))
	for l := range Link(len(g.Links)) {
		a, b := g.LinkEnds(l)
		p.links[p.of[a]] = append(p.links[p.of[a]], l)
		if p.of[a] != p.of[b] {
			p.links[p.of[b]], p.border[a], p.border[b] = append(p.links[p.of[b]], l), true, true
		}
	}
	for n, d := range p.of {
		if p.border[n] {
			p.borders[d] = append(p.borders[d], Node(n))
		}
	}
	return p
}

// IsDivided reports whether the network has more than one domain.
func (p *Partition) IsDivided() bool { return len(p.Domains) > 1 }

// Of returns a node's domain.
func (p *Partition) Of(n Node) Domain { return p.of[n] }

// IsBorder reports whether a node has a link to another domain.
func (p *Partition) IsBorder(n Node) bool { return p.border[n] }

// Borders returns a domain's border nodes.
func (p *Partition) Borders(d Domain) []Node { return p.borders[d] }

// Links returns the links that have an end in a domain.
func (p *Partition) Links(d Domain) []Link { return p.links[d] }

// Names lists the domains.
func (p *Partition) Names() []string {
	names := make([]string, len(p.Domains))
	for i, d := range p.Domains {
		names[i] = d.Name
	}
	return names
}

// Find returns a domain by its name, or an error that offers the nearest one.
func (p *Partition) Find(name string) (Domain, error) {
	if i := slices.IndexFunc(p.Domains, func(d events.Domain) bool { return d.Name == name }); i >= 0 {
		return Domain(i), nil
	}
	if !p.IsDivided() {
		return 0, events.Invalidf("there is no domain %.200q; give each node of the network file its domain", name)
	}
	return 0, events.Invalidf("there is no domain %.200q%s", name, words.Hint(name, p.Names()))
}
