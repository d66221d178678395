package green

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// View is every abstract link as it stands.
type View struct {
	Seq   int64      `json:"seq"`
	Links []LinkView `json:"abstract_links"`
}

// LinkView is one route of an abstract link.
type LinkView struct {
	Domain string   `json:"domain"`
	A      string   `json:"a"`
	B      string   `json:"b"`
	Route  []string `json:"route"`
	KM     float64  `json:"km"`
	// Mapped is false where the shortest route stands in.
	Mapped bool `json:"mapped"`
	// Occupation counts the slices in use on the route's fullest link, in all its fibres.
	Occupation int `json:"occupation"`
}

// Show lists the abstract links that have a route, by domain.
func Show(s *state.Reader) *View {
	a, g := state.Abstracted(s, New), s.Graph
	a.mu.Lock()
	defer a.mu.Unlock()
	v := &View{Seq: s.Seq, Links: []LinkView{}}
	for d, domain := range g.Partition.Domains {
		borders := g.Partition.Borders(topology.Domain(d))
		for i, from := range borders {
			for _, to := range borders[i+1:] {
				for _, c := range a.within(from, to) {
					occupation := func(f spectrum.Fibre) int { return a.Cables.Occupation(s, topology.LinkOf(f)) }
					fullest := slices.MaxFunc(c.fibres, func(x, y spectrum.Fibre) int { return occupation(x) - occupation(y) })
					route := g.RouteOver(c.fibres)
					v.Links = append(v.Links, LinkView{
						domain.Name, g.Name(from), g.Name(to), g.NodeNames(route), route.KM(), a.mapped[pair{from, to}] != nil, occupation(fullest),
					})
				}
			}
		}
	}
	return v
}
