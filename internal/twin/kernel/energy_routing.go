package kernel

import (
	"fmt"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Energy-aware routing between domains, after Pagès 2014, section 5.1.

func routesByEnergy(s *state.Reader) bool { return s.Policy.EnergyRouting.Routing != state.ByBroker }

func placeEnergyRouted(s *state.Reader, a *resolvedRequest) offer {
	if a.constraints.Routes != nil {
		return placeAlong(s, a, physicalRoutes(s, a), s.Policy.EnergyRouting.Regeneration)
	}
	return placeOverAbstraction(s, a, false)
}

func abstractionOf(s *state.Reader) *green.Abstraction { return state.Abstracted(s, green.New) }

// placeOverAbstraction tries the one route that the policy's algorithm chooses, as the thesis does.
// A service that is being restored may have any of the k shortest after that, and at last a route
// that no abstract link stands for.
func placeOverAbstraction(s *state.Reader, a *resolvedRequest, restoring bool) offer {
	abstraction, d := abstractionOf(s), &a.demand
	shortest := abstraction.Shortest(d.From, d.To)
	if len(shortest) == 0 && restoring {
		return placeAlong(s, a, physicalRoutes(s, a), s.Policy.EnergyRouting.Regeneration)
	} else if len(shortest) == 0 {
		return offer{reason: events.ReasonNoRoute, detail: "no route over links that are up joins its ends without coming back to a domain"}
	}
	chosen, note := shortest[0], "Shortest-path routing chose the way through %s."
	switch s.Policy.EnergyRouting.Routing {
	case state.LeastLoaded:
		var used int
		chosen, used = abstraction.LeastLoaded(s, d.From, d.To)
		note = "Least-loaded routing chose the way through %s, whose fullest link had " + words.Count(used, "slice") + " in use."
	case state.RoundRobin:
		turn := s.Turn(d.From) % len(shortest)
		chosen, note = shortest[turn], fmt.Sprintf("Round-robin routing had come to route %d of %d, through %%s.", turn+1, len(shortest))
	}
	routes := []*topology.Route{chosen}
	if restoring {
		for _, r := range slices.Concat(shortest, physicalRoutes(s, a)) {
			if !slices.ContainsFunc(routes, func(listed *topology.Route) bool { return slices.Equal(listed.Forward(), r.Forward()) }) {
				routes = append(routes, r)
			}
		}
	}
	o := placeAlong(s, a, routes, s.Policy.EnergyRouting.Regeneration)
	told := []string{fmt.Sprintf(note, strings.Join(green.Domains(s.Graph, chosen.Forward()), ", "))}
	if o.reason == "" && o.tried != nil {
		told = append(told, "That had no place for it, so it took another.")
	}
	o.notes = append(told, o.notes...)
	return o
}
