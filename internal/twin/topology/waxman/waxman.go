// Package waxman draws networks of several domains from a seed. Waxman's model (1988) is used on
// two levels, as in Yan et al. 2020, section VI: among each domain's nodes, and among the domains.
//
// The model joins two points with probability α·exp(−d/βL), where L is the greatest distance. Here
// a graph grows point by point to a given number of links, so it is always connected, and α,
// which only scales that number, drops out.
package waxman

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/words"
)

// pitch is the side of the grid's cells, in domains' sides.
const pitch = 1.25

// These are a network's own limits, checked here so that the message names the cause.
const (
	maxLinks  = 100_000
	maxSpanKM = 50_000
	maxUnits  = 1_000_000
)

// Spec says what to draw. A field that is zero takes its default, except for the two counts that
// come first.
type Spec struct {
	// Nodes counts those of all domains, which share them as evenly as they can.
	Domains, Nodes int
	// Links counts all, and BorderLinks those of them that join two domains. By default each node
	// and each domain brings two, so that no single cut parts the network.
	Links, BorderLinks int
	// Beta is 0.2 by default. The smaller it is, the more short links are preferred.
	Beta float64
	// DomainKM is the side of the square in which a domain's nodes lie, 200 by default.
	DomainKM float64
	// Functions names those that are offered. A node is a host with the chance Hosts, the paper's
	// load ratio, 0.6 by default. It then has Units (100) each of PerHost (1) random functions.
	Functions      []string
	Hosts          float64
	PerHost, Units int
	Seed           uint64
}

// Generate returns a valid, connected network in which each domain is connected by itself. Equal
// specs give equal networks. Domains are named d1, d2, … and nodes d1n1, d1n2, …, with leading
// zeros so that no name begins another.
func Generate(spec Spec) (events.Network, error) {
	spec, err := spec.complete()
	if err != nil {
		return events.Network{}, err
	}
	d := drawing{Spec: spec, random: rand.New(rand.NewPCG(spec.Seed, 0x7761786d616e))}
	d.network.Name = fmt.Sprintf("waxman-%d", spec.Seed)
	d.placeNodes()
	d.joinNodes()
	d.joinDomains()
	d.placeFunctions()
	return d.network, d.network.Validate()
}

// drawing is a network in the making.
type drawing struct {
	Spec
	random  *rand.Rand
	network events.Network
	centres []point // by domain
	places  []point // by node
	first   []int   // by domain: its first node
}

// placeNodes gives each domain a cell of a grid that is at most half full.
func (d *drawing) placeNodes() {
	const (
		kmPerDegree = 111.195
		maxDegrees  = 60 // beyond it a plane is no fair picture of the globe
	)
	side := d.side()
	onGlobe := float64(side)*pitch*d.DomainKM/2 < maxDegrees*kmPerDegree
	offset := func(cell int) float64 { return (float64(cell) - float64(side-1)/2) * pitch * d.DomainKM }
	degrees := func(km float64) *float64 { return new(math.Round(km/kmPerDegree*1e4) / 1e4) }
	cells, sizes := d.random.Perm(side*side), d.sizes()
	for i, size := range sizes {
		domain, centre := numbered("d", i, d.Domains), point{offset(cells[i] % side), offset(cells[i] / side)}
		d.network.Domains = append(d.network.Domains, events.Domain{Name: domain})
		d.centres, d.first = append(d.centres, centre), append(d.first, len(d.places))
		for n := range size {
			at := point{centre.x + (d.random.Float64()-0.5)*d.DomainKM, centre.y + (d.random.Float64()-0.5)*d.DomainKM}
			node := events.Node{Name: domain + numbered("n", n, sizes[0]), Domain: domain}
			if onGlobe {
				node.Lat, node.Lon = degrees(at.y), degrees(at.x)
			}
			d.places, d.network.Nodes = append(d.places, at), append(d.network.Nodes, node)
		}
	}
}

func numbered(prefix string, index, count int) string {
	return fmt.Sprintf("%s%0*d", prefix, len(strconv.Itoa(count)), index+1)
}

func (d *drawing) joinNodes() {
	sizes := d.sizes()
	quotas := share(d.Links-d.BorderLinks, sizes)
	for i, size := range sizes {
		first := d.first[i]
		for _, pair := range grow(d.random, d.places[first:first+size], quotas[first:first+size], d.Beta) {
			d.link(first+pair[0], first+pair[1])
		}
	}
}

// joinDomains ends each link between two domains at a random node of each. Where there are more
// links than pairs of domains, it goes round again.
func (d *drawing) joinDomains() {
	sizes, joined := d.sizes(), map[[2]int]bool{}
	for len(joined) < d.BorderLinks {
		quotas := share(min(d.BorderLinks-len(joined), pairs(d.Domains)), []int{d.Domains})
		for _, pair := range grow(d.random, d.centres, quotas, d.Beta) {
			var ends [2]int
			for ends == [2]int{} || joined[ends] {
				for i, domain := range pair {
					ends[i] = d.first[domain] + d.random.IntN(sizes[domain])
				}
			}
			joined[ends] = true
			d.link(ends[0], ends[1])
		}
	}
}

// placeFunctions draws last, so that the nodes and links are the same with and without functions.
func (d *drawing) placeFunctions() {
	for i := range d.network.Nodes {
		if len(d.Functions) > 0 && d.random.Float64() < d.Hosts {
			d.network.Nodes[i].Functions = map[string]int{}
			for _, f := range d.random.Perm(len(d.Functions))[:d.PerHost] {
				d.network.Nodes[i].Functions[d.Functions[f]] = d.Units
			}
		}
	}
}

func (d *drawing) link(a, b int) {
	km := max(0.1, math.Round(d.places[a].to(d.places[b])*10)/10)
	d.network.Links = append(d.network.Links, events.Link{A: d.network.Nodes[a].Name, B: d.network.Nodes[b].Name, KM: km})
}

// side counts the cells along one side of the grid.
func (s Spec) side() int { return int(math.Ceil(math.Sqrt(float64(2 * s.Domains)))) }

// sizes returns how many nodes each domain has, the largest first.
func (s Spec) sizes() []int {
	sizes := make([]int, s.Domains)
	for n := range s.Nodes {
		sizes[n%s.Domains]++
	}
	return sizes
}

// complete fills in the defaults, and checks that such a network exists.
func (s Spec) complete() (Spec, error) {
	s.Beta, s.DomainKM = cmp.Or(s.Beta, 0.2), cmp.Or(s.DomainKM, 200)
	s.Hosts, s.PerHost, s.Units = cmp.Or(s.Hosts, 0.6), cmp.Or(s.PerHost, 1), cmp.Or(s.Units, 100)
	switch {
	case s.Nodes < 2 || s.Nodes > events.MaxNodes:
		return s, events.Invalidf("nodes is %d; it must be from 2 to %d", s.Nodes, events.MaxNodes)
	case s.Domains < 1 || s.Domains > s.Nodes:
		return s, events.Invalidf("domains is %d; with %d nodes it must be from 1 to %[2]d", s.Domains, s.Nodes)
	case !(s.Beta >= 0.01 && s.Beta <= 100):
		return s, events.Invalidf("beta is %v; it must be from 0.01 to 100", s.Beta)
	case !(s.DomainKM >= 1 && s.DomainKM <= 10_000):
		return s, events.Invalidf("a domain's side is %v km; it must be from 1 to 10000", s.DomainKM)
	case !(s.Hosts > 0 && s.Hosts <= 1):
		return s, events.Invalidf("hosts is %v; it is a share of the nodes, above 0 and at most 1", s.Hosts)
	case s.PerHost < 1 || s.PerHost > max(1, len(s.Functions)):
		return s, events.Invalidf("a host cannot offer %d of %s", s.PerHost, words.Count(len(s.Functions), "function"))
	case len(slices.Compact(slices.Sorted(slices.Values(s.Functions)))) < len(s.Functions):
		return s, events.Invalidf("a function is listed twice")
	case s.Units < 1 || s.Units > maxUnits:
		return s, events.Invalidf("units is %d; it must be from 1 to %d", s.Units, maxUnits)
	case float64(s.side())*pitch*s.DomainKM*math.Sqrt2 > maxSpanKM:
		return s, events.Invalidf("%s of %v km would lie over %d km apart; make them fewer or smaller", words.Count(s.Domains, "domain"), s.DomainKM, maxSpanKM)
	}
	for i, name := range s.Functions {
		if err := events.CheckName(fmt.Sprintf("the name of function %d", i+1), name); err != nil {
			return s, err
		}
	}
	return s.countLinks()
}

func (s Spec) countLinks() (Spec, error) {
	leastInside, usualInside, mostInside := s.Nodes-s.Domains, 0, 0
	for _, size := range s.sizes() {
		usualInside, mostInside = usualInside+usual(size), mostInside+pairs(size)
	}
	smallest := s.Nodes / s.Domains
	leastBorder, mostBorder := s.Domains-1, min(pairs(s.Domains)*smallest*smallest, maxLinks-leastInside)
	if s.BorderLinks != 0 {
		if s.BorderLinks < leastBorder || s.BorderLinks > mostBorder {
			return s, events.Invalidf("border links is %d; %s of this size can be joined by %d to %d",
				s.BorderLinks, words.Count(s.Domains, "domain"), leastBorder, mostBorder)
		}
		leastBorder, mostBorder = s.BorderLinks, s.BorderLinks
	}
	s.BorderLinks = cmp.Or(s.BorderLinks, usual(s.Domains))
	s.Links = cmp.Or(s.Links, usualInside+s.BorderLinks)
	if least, most := leastInside+leastBorder, min(mostInside+mostBorder, maxLinks); s.Links < least || s.Links > most {
		return s, events.Invalidf("links is %d; with these nodes, domains and border links it must be from %d to %d", s.Links, least, most)
	}
	s.BorderLinks = min(max(s.BorderLinks, s.Links-mostInside), s.Links-leastInside)
	return s, nil
}

func pairs(n int) int { return n * (n - 1) / 2 }

// usual counts the links of n points that each join two earlier ones.
func usual(n int) int { return max(2*n-3, 0) }
