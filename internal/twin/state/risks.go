package state

import (
	"slices"

	"flextwin/internal/twin/topology"
)

// Risk is something whose failure cuts a route: a risk group, or else a single link.
type Risk struct {
	Link  string
	Group string
}

func (r Risk) String() string {
	if r.Group != "" {
		return "risk group " + r.Group
	}
	return "link " + r.Link
}

// Risks returns those of a route, each once: its groups, and its links that are in none.
func Risks(g *topology.Graph, route *topology.Route) []Risk {
	var risks []Risk
	for _, f := range route.Forward() {
		link := &g.Links[topology.LinkOf(f)]
		if len(link.RiskGroups) == 0 {
			risks = append(risks, Risk{Link: link.ID})
		}
		for _, name := range link.RiskGroups {
			if !slices.Contains(risks, Risk{Group: name}) {
				risks = append(risks, Risk{Group: name})
			}
		}
	}
	return risks
}

// SharedRisks returns those that would cut both routes.
func SharedRisks(g *topology.Graph, a, b *topology.Route) []Risk {
	others := Risks(g, b)
	return slices.DeleteFunc(Risks(g, a), func(r Risk) bool { return !slices.Contains(others, r) })
}

// Exposed marks, by link, those that any of some risks would cut.
func Exposed(g *topology.Graph, risks []Risk) []bool {
	marked := make([]bool, len(g.Links))
	for _, r := range risks {
		if r.Group == "" {
			l, _ := g.LinkByID(r.Link)
			marked[l] = true
			continue
		}
		for l := range g.Links {
			marked[l] = marked[l] || slices.Contains(g.Links[l].RiskGroups, r.Group)
		}
	}
	return marked
}
