package networkfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// finish fills a draft's gaps, says how, and validates the result.
func (d *draft) finish(format string, o Options) (*File, error) {
	d.warn("duplicate names on", "node", d.renamed, "added a number to each")
	d.dropSelfLoops()
	if err := d.checkLengths(); err != nil {
		return nil, err
	}
	d.pairFibres()
	if len(d.links) > limits.Links {
		return nil, tooMany("links", 0)
	}
	d.checkCoordinates()
	d.fillLengths(o)

	file := &File{Format: format, Network: d.head}
	for _, n := range d.nodes {
		file.Network.Nodes = append(file.Network.Nodes, n.Node)
	}
	for _, l := range d.links {
		file.Network.Links = append(file.Network.Links, l.Link)
	}
	if err := d.validate(file.Network); err != nil {
		return nil, err
	}
	var err error
	if file.Demands, err = d.finishDemands(o); err != nil {
		return nil, err
	}
	d.warnOfIslands()
	file.Warnings = d.warnings
	if len(d.aliases) > 0 {
		file.aliases = d.aliases
	}
	return file, nil
}

func (d *draft) dropSelfLoops() {
	var loops []string
	d.links = slices.DeleteFunc(d.links, func(l draftLink) bool {
		if l.A != l.B || l.A == "" {
			return false
		}
		loops = append(loops, fmt.Sprintf("%s on line %d", l.A, l.line))
		return true
	})
	d.warn("found", "self-loop", loops, "left out, as a link joins two nodes")
}

// pairFibres joins one-way fibres into links: first those of equal length, so that parallel links
// are not crossed, then the rest.
func (d *draft) pairFibres() {
	var unequal, single []string
	d.pairBy(func(l draftLink) float64 { return l.KM }, nil)
	d.pairBy(func(draftLink) float64 { return 0 }, func(first *draftLink, back draftLink) {
		if first.hasKM && back.hasKM && roundKM(first.KM) != roundKM(back.KM) {
			unequal = append(unequal, fmt.Sprintf("%s: %v and %v km", first, roundKM(first.KM), roundKM(back.KM)))
		}
		first.KM, first.hasKM = max(first.KM, back.KM), first.hasKM || back.hasKM
	})
	for _, l := range d.links {
		if l.oneWay {
			single = append(single, l.A+" to "+l.B)
		}
	}
	d.warn("lengths that differ by direction on", "link", unequal, "took the longer")
	d.warn("no fibre back for", "one-way fibre", single, "took each as a link in both directions")
}

// pairBy joins each one-way fibre to the earliest that runs the other way and has the same class.
func (d *draft) pairBy(class func(draftLink) float64, reconcile func(first *draftLink, back draftLink)) {
	type way struct {
		from, to string
		class    float64
	}
	waiting := map[way][]int{}
	kept := d.links[:0]
	for _, l := range d.links {
		forth, back := way{l.A, l.B, class(l)}, way{l.B, l.A, class(l)}
		if !l.oneWay || len(waiting[back]) == 0 {
			if l.oneWay {
				waiting[forth] = append(waiting[forth], len(kept))
			}
			kept = append(kept, l)
			continue
		}
		first := &kept[waiting[back][0]]
		waiting[back], first.oneWay = waiting[back][1:], false
		if l.Slices > 0 {
			first.Slices = min(l.Slices, cmp.Or(first.Slices, l.Slices))
		}
		first.RiskGroups = slices.Compact(slices.Sorted(slices.Values(slices.Concat(first.RiskGroups, l.RiskGroups))))
		first.Lines = slices.SortedFunc(slices.Values(slices.Concat(first.Lines, l.Lines)), func(a, b events.LineSystem) int { return cmp.Compare(a.From, b.From) })
		if reconcile != nil {
			reconcile(first, l)
		}
	}
	d.links = kept
}

// validate gives the network's own verdict, at the line that it is about.
func (d *draft) validate(network events.Network) error {
	if len(d.links) == 0 && d.mayLackLinks {
		if len(d.demands) > 0 {
			d.warnings.Addf("the file is a traffic matrix or a list of demands: it has no links, so it cannot be imported as a network; give it to --demands-file")
		}
		return nil
	}
	err := network.Validate()
	if err == nil {
		return nil
	}
	p := events.AsProblem(err)
	list, rest, indexed := strings.Cut(p.Field, "[")
	index, rest, _ := strings.Cut(rest, "]")
	i, _ := strconv.Atoi(index)
	line := 0
	switch {
	case indexed && list == "links":
		line = d.links[i].line
	case indexed && list == "nodes":
		line = d.nodes[i].line
	case d.locate != nil:
		line = d.locate(p.Field)
	}
	return text.Faultf(line, "%s", strings.TrimPrefix(p.Detail, strings.TrimSuffix(p.Field, rest)+": "))
}

// settleRoutes makes a demand's places to pass its route, if links join them from end to end.
func (d *draft) settleRoutes() {
	joined := map[[2]string]bool{}
	for _, l := range d.links {
		joined[l.Ends()] = true
	}
	var partial []string
	for i, demand := range d.demands {
		if demand.via == nil || len(d.links) == 0 {
			continue
		}
		route, whole := slices.Compact(slices.Concat([]string{demand.From}, demand.via, []string{demand.To})), true
		for hop := 1; hop < len(route); hop++ {
			whole = whole && joined[events.Link{A: route[hop-1], B: route[hop]}.Ends()]
		}
		if whole {
			d.demands[i].Route = route
		} else {
			partial = append(partial, fmt.Sprintf("line %d", demand.line))
		}
	}
	d.warn("only part of a route is given for", "demand", partial, "left the route open")
}

func (d *draft) finishDemands(o Options) ([]events.Request, error) {
	d.warn("nothing to carry for", "demand", d.empty, "left out")
	d.settleRoutes()
	lines := map[string]int{}
	for _, demand := range d.demands {
		if first, taken := lines[demand.ID]; taken && demand.ID != "" {
			return nil, text.Faultf(demand.line, "the demand on line %d also has the id %.80q; give each its own", first, demand.ID)
		}
		lines[demand.ID] = demand.line
	}
	var requests []events.Request
	next := 0
	for i, demand := range d.demands {
		r := demand.Request
		for next = max(next, i); r.ID == "" && !o.LeaveIDs; {
			next++
			if id := "d" + strconv.Itoa(next); lines[id] == 0 {
				r.ID = id
			}
		}
		if o.DemandScale != 1 {
			r.Gbps = text.Significant(r.Gbps * o.DemandScale)
		}
		if err := r.Validate(); err != nil {
			if demand.Validate() == nil {
				return nil, text.Faultf(demand.line, "%v; check --demand-scale", err)
			}
			return nil, text.Faultf(demand.line, "%v", err)
		}
		for _, name := range slices.Concat([]string{r.From, r.To}, r.Destinations, r.Route) {
			if name != "" && d.uses[name] == 0 {
				return nil, text.Faultf(demand.line, "the demand names the unknown node %.80q%s", name, words.Hint(name, d.nodeNames()))
			}
		}
		requests = append(slices.Grow(requests, len(d.demands)-i), r)
	}
	return requests, nil
}

func (d *draft) warnOfIslands() {
	if len(d.links) == 0 {
		return
	}
	g, ids := simple.NewUndirectedGraph(), map[string]simple.Node{}
	for i, n := range d.nodes {
		ids[n.Name] = simple.Node(i)
		g.AddNode(simple.Node(i))
	}
	for _, l := range d.links {
		g.SetEdge(simple.Edge{F: ids[l.A], T: ids[l.B]})
	}
	// The components come in no fixed order, so each goes by its first node in the file.
	sizes := make([]int, len(d.nodes))
	for _, component := range topo.ConnectedComponents(g) {
		first := component[0].ID()
		for _, n := range component {
			first = min(first, n.ID())
		}
		sizes[first] = len(component)
	}
	mainland := slices.Index(sizes, slices.Max(sizes))
	var islands []string
	for i, size := range sizes {
		switch {
		case size == 0 || i == mainland:
		case size == 1:
			islands = append(islands, d.nodes[i].Name)
		default:
			islands = append(islands, d.nodes[i].Name+" with "+words.Count(size-1, "other node"))
		}
	}
	d.warn("no link from the main network to", "island", islands, "kept, but no service can cross over")
}
