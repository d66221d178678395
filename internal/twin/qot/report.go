package qot

import (
	"cmp"
	"math"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// PathReport is a path's quality as users see it.
type PathReport struct {
	Route []string `json:"route"`
	KM    float64  `json:"km"`
	Estimate
	Spans      int          `json:"spans"`
	Amplifiers int          `json:"amplifiers"`
	Modes      []ModeReport `json:"modes"`
	Links      []LinkReport `json:"links"`
	Warnings   []string     `json:"warnings"`
}

// ModeReport says how a mode would fare on a path, in its direction, with the whole grid lit.
type ModeReport struct {
	Name     string  `json:"name"`
	MinSNRDB float64 `json:"min_snr_db"`
	MarginDB float64 `json:"margin_db"`
}

// LinkReport is one link of a path, as it was designed.
type LinkReport struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	Elements []Stage `json:"elements"`
}

// Round keeps the digits of a figure in dB that are worth showing.
func Round(dB float64) float64 { return math.Round(dB*100)/100 + 0 }

// Report describes a route.
func (m *Model) Report(route *topology.Route) *PathReport {
	g, e := m.graph, m.Estimate(route)
	e.OSNRDB, e.GSNRDB, e.WorstGSNRDB = Round(e.OSNRDB), Round(e.GSNRDB), Round(e.WorstGSNRDB)
	r := &PathReport{Route: g.NodeNames(route), KM: route.KM(), Estimate: e, Warnings: append([]string{}, m.Warnings()...)}
	for i, mode := range g.Modes {
		r.Modes = append(r.Modes, ModeReport{mode.Name, Round(m.thresholds[i]), Round(m.FullLoadSNR(route, true) - m.thresholds[i])})
	}
	for i, f := range route.Forward() {
		link := LinkReport{From: r.Route[i], To: r.Route[i+1]}
		for _, s := range m.Stages(f) {
			s.KM, s.LossDB, s.GainDB, s.NFDB, s.OutDBm = math.Round(s.KM*1000)/1000, Round(s.LossDB), Round(s.GainDB), Round(s.NFDB), Round(s.OutDBm)
			link.Elements = append(link.Elements, s)
		}
		r.Links, r.Spans, r.Amplifiers = append(r.Links, link), r.Spans+m.Count(f, events.Fibre), r.Amplifiers+m.Count(f, events.Amplifier)
	}
	return r
}

// FindPath returns the shortest route between two nodes, or that through the nodes in via.
func FindPath(g *topology.Graph, from, to string, via []string) (*topology.Route, error) {
	a, errFrom := g.FindNode(from)
	b, errTo := g.FindNode(to)
	switch err := cmp.Or(errFrom, errTo); {
	case err != nil:
		return nil, err
	case a == b:
		return nil, events.Invalidf("the path starts and ends at %q; name two nodes", from)
	case len(via) == 0:
		if route := topology.NewRouter(g, 1, topology.ByKM).Route(a, b, 0); route != nil {
			return route, nil
		}
		return nil, events.Refusedf(events.ReasonNoRoute, "no links lead from %s to %s", from, to)
	case via[0] != from || via[len(via)-1] != to:
		return nil, events.Invalidf("the route must start at %q and end at %q", from, to)
	}
	routes, err := g.RoutesVia(via)
	if err != nil {
		return nil, err
	}
	return &routes[0], nil
}
