package tapi

import (
	"cmp"
	"maps"
	"math"
	"path"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// honoured lists the members of a connectivity service that are read, with the values that each
// may have; none means any. Any other member is refused, since a constraint that was ignored would
// give a service that the client did not ask for.
var honoured = map[string][]string{
	"uuid": nil, "name": nil, "end-point": nil, "requested-capacity": nil, "include-node": nil, "include-link": nil, "resilience-type": nil,
	"service-type":              {"POINT_TO_POINT_CONNECTIVITY"},
	"service-layer":             {photonic, "DSR"},
	"connectivity-direction":    {"BIDIRECTIONAL", "UNIDIRECTIONAL", "UNDEFINED_OR_UNKNOWN"},
	"direction":                 {"BIDIRECTIONAL", "UNIDIRECTIONAL", "UNDEFINED_OR_UNKNOWN"},
	"administrative-state":      {"UNLOCKED"},
	"state":                     {"UNLOCKED"},
	"preferred-transport-layer": nil,
	// These say nothing about what is wanted.
	"operational-state": nil, "lifecycle-state": nil, "connection": nil, "service-level": nil,
}

// newRequest turns a connectivity service, or the input of the operation that creates one, into a request.
func newRequest(g *topology.Graph, service object) (r events.Request, err error) {
	for _, group := range []string{"connectivity-constraint", "topology-constraint", "routing-constraint", "resilience-constraint"} {
		for _, constraints := range itemsOf(service[group]) {
			members, _ := constraints.(object)
			maps.Copy(service, members)
		}
		delete(service, group)
	}
	for _, key := range slices.Sorted(maps.Keys(service)) {
		if values, known := honoured[key]; !known {
			return r, unsupportedf("%.80q is not supported in a connectivity-service; leave it out", key)
		} else if values != nil && !slices.Contains(values, textOf(service[key])) {
			return r, unsupportedf("%s is %.80q; use %s", key, textOf(service[key]), strings.Join(values, " or "))
		}
	}
	ends := itemsOf(service["end-point"])
	if len(ends) < 2 {
		return r, missingf("a connectivity-service needs two end-points, and this has %d", len(ends))
	} else if len(ends) > 2 {
		return r, unsupportedf("a connectivity-service can have two end-points, not %d", len(ends))
	}
	if cmp.Or(textOf(service["connectivity-direction"]), textOf(service["direction"])) == "UNIDIRECTIONAL" {
		r.Direction = events.OneWay
		if at(ends[0], "direction") == "OUTPUT" || at(ends[1], "direction") == "INPUT" {
			slices.Reverse(ends)
		}
	}
	r.ID = textOf(service["uuid"])
	for _, name := range itemsOf(service["name"]) {
		r.ID = cmp.Or(r.ID, textOf(at(name, "value")))
	}
	var badFrom, badTo error
	r.From, badFrom = nodeOfEnd(g, ends[0])
	r.To, badTo = nodeOfEnd(g, ends[1])
	if err := cmp.Or(badFrom, badTo); err != nil {
		return r, err
	}
	if err := cmp.Or(setProtection(&r, service), setSize(&r, g.Grid, service, ends), setRoute(&r, g, service)); err != nil {
		return r, err
	}
	r.Pinned = r.Route != nil || r.FirstSlice != nil
	return r, r.Validate()
}

func findNode(g *topology.Graph, kind, uuidOrName string, uuidOf func(string) string) (string, error) {
	for _, n := range g.Nodes {
		if n.Name == uuidOrName || strings.EqualFold(uuidOf(n.Name), uuidOrName) {
			return n.Name, nil
		}
	}
	return "", events.Invalidf("there is no %s %.200q", kind, uuidOrName)
}

func nodeOfEnd(g *topology.Graph, end any) (string, error) {
	reference := at(end, "service-interface-point")
	sip := textOf(at(reference, "service-interface-point-uuid"))
	if url, isURL := reference.(string); isURL { // as before version 2.1
		sip = path.Base(url)
	}
	if sip == "" {
		return "", missingf("an end-point lacks its service-interface-point-uuid")
	}
	if layer := textOf(at(end, "layer-protocol-name")); layer != "" && !slices.Contains(honoured["service-layer"], layer) {
		return "", unsupportedf("an end-point's layer-protocol-name is %.80q; use %s", layer, strings.Join(honoured["service-layer"], " or "))
	}
	return findNode(g, "service-interface-point", sip, sipUUID)
}

func setProtection(r *events.Request, service object) error {
	switch kind := textOf(at(service, "resilience-type", "protection-type")); kind {
	case "", "NO_PROTECTON", "NO_PROTECTION", "DYNAMIC_RESTORATION": // the first is the model's own spelling
	case "ONE_PLUS_ONE_PROTECTION", "ONE_PLUS_ONE_PROTECTION_WITH_DYNAMIC_RESTORATION":
		r.Protect = true
	default:
		return unsupportedf("protection-type %.80q is not supported; use ONE_PLUS_ONE_PROTECTION, or none", kind)
	}
	return nil
}

// setSize takes the slot that an end point names, or else the capacity.
func setSize(r *events.Request, grid events.Grid, service object, ends []any) error {
	size := at(service, "requested-capacity", "total-size")
	for _, end := range ends {
		if size == nil {
			size = at(end, "capacity", "total-size")
		}
		if err := setSlot(r, grid, end); err != nil {
			return err
		}
	}
	if size == nil && r.FirstSlice == nil {
		return missingf("give a requested-capacity, or a spectrum in an end-point's mc-config")
	} else if size == nil {
		return nil
	}
	value, err := positive(size, "value")
	unit := strings.ToUpper(textOf(at(size, "unit")))
	gbps := value * map[string]float64{"TBPS": 1e3, "GBPS": 1, "MBPS": 1e-3, "KBPS": 1e-6}[unit]
	ghz := value * map[string]float64{"GHZ": 1, "MHZ": 1e-3}[unit]
	width := int(math.Ceil(ghz/grid.SliceGHz - 1e-9))
	switch {
	case err != nil:
		return err
	case gbps == 0 && ghz == 0:
		return events.Invalidf("the capacity's unit is %.80q; use GBPS, TBPS, MBPS, KBPS, GHz or MHz", unit)
	case r.FirstSlice == nil:
		r.Gbps, r.Slices = gbps, width
	case gbps > 0:
		return unsupportedf("give a rate, for which the twin finds the slot, or a spectrum, not both")
	case width > r.Slices:
		return events.Invalidf("the requested-capacity, %v GHz, is wider than the spectrum", ghz)
	}
	return nil
}

func setSlot(r *events.Request, grid events.Grid, end any) error {
	for _, spec := range []string{"otsi", "otsia", "mca"} {
		if key := spec + "-connectivity-service-end-point-spec"; at(end, key) != nil {
			return unsupportedf("%s is not supported; use media-channel-connectivity-service-end-point-spec", key)
		}
	}
	wanted := at(end, "media-channel-connectivity-service-end-point-spec", "mc-config", "spectrum")
	if wanted == nil {
		return nil
	}
	lower, badLower := positive(wanted, "lower-frequency")
	upper, badUpper := positive(wanted, "upper-frequency")
	if err := cmp.Or(badLower, badUpper); err != nil {
		return err
	}
	first, width, exact := grid.Cover(lower/1e6, upper/1e6)
	switch {
	case !exact || width < 1 || first < 0 || first+width > grid.Slices:
		return events.Invalidf("%.0f to %.0f MHz is no slot of the grid, which runs from %.0f to %.0f MHz in steps of %v",
			lower, upper, grid.StartTHz*1e6, grid.EdgeTHz(grid.Slices)*1e6, grid.SliceGHz*1e3)
	case r.FirstSlice != nil && (*r.FirstSlice != first || r.Slices != width):
		return events.Invalidf("the two end-points name different spectrum; a media channel has the same at both")
	}
	r.FirstSlice, r.Slices = &first, width
	return nil
}

// setRoute takes the nodes or the links of a whole route.
func setRoute(r *events.Request, g *topology.Graph, service object) (err error) {
	nodes, links := itemsOf(service["include-node"]), itemsOf(service["include-link"])
	switch {
	case nodes != nil && links != nil:
		return unsupportedf("give include-node or include-link, not both")
	case links != nil:
		r.Route, err = routeOver(g, r.From, r.To, links)
		return err
	case nodes == nil:
		return nil
	}
	r.Route = []string{r.From}
	for _, node := range nodes {
		name, err := findNode(g, "node", textOf(node), nodeUUID)
		if err != nil {
			return err
		}
		r.Route = append(r.Route, name)
	}
	r.Route = slices.Compact(append(r.Route, r.To))
	if _, err := g.RoutesVia(r.Route); err != nil {
		return events.Invalidf("include-node must list a whole route in order: %v", err)
	}
	return nil
}

// routeOver puts links, which T-API lists in any order, end to end.
func routeOver(g *topology.Graph, from, to string, links []any) ([]string, error) {
	var left []events.Link
	for _, wanted := range links {
		i := slices.IndexFunc(g.Links, func(l events.Link) bool { return l.ID == wanted || strings.EqualFold(linkUUID(l.ID), textOf(wanted)) })
		if i < 0 {
			return nil, events.Invalidf("there is no link %.200q", textOf(wanted))
		}
		if _, err := g.FindLink(events.LinkRef{A: g.Links[i].A, B: g.Links[i].B}); err != nil {
			return nil, unsupportedf("include-link cannot choose between link %s and those parallel to it; use include-node", g.Links[i].ID)
		}
		left = append(left, g.Links[i])
	}
	route := []string{from}
	for here := from; len(left) > 0 || here != to; route = append(route, here) {
		i := slices.IndexFunc(left, func(l events.Link) bool { return l.A == here || l.B == here })
		if i < 0 {
			return nil, events.Invalidf("include-link must list a whole route from %q to %q, and no other link; it ends at %q", from, to, here)
		}
		if here == left[i].A {
			here = left[i].B
		} else {
			here = left[i].A
		}
		left = slices.Delete(left, i, i+1)
	}
	return route, nil
}
