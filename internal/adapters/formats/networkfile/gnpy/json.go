package gnpy

import (
	"cmp"
	"maps"
	"strings"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/text"
)

// unwrap steps into the one container that the YANG-style files put around everything.
func unwrap(root *document.Node) *document.Node {
	if entries := root.Entries(); len(entries) == 1 && entries[0].IsMapping() {
		return entries[0]
	}
	return root
}

// IsJSON reports whether a document is a GNPy network, or service requests.
func IsJSON(root *document.Node) bool { return unwrap(root).Find("elements", "pathrequest").IsList() }

// ReadJSON reads a document for which IsJSON holds.
func ReadJSON(root *document.Node) (*Network, error) {
	root = unwrap(root)
	g := &graph{Network: &Network{Name: root.Find("networkname").Text()}, byUID: map[string]*vertex{}}
	for _, e := range root.Find("elements").Items() {
		if err := g.add(e); err != nil {
			return nil, err
		}
	}
	for _, c := range root.Find("connections").Items() {
		if err := g.connect(c.Find("fromnode").Text(), c.Find("tonode").Text(), c.Line()); err != nil {
			return nil, err
		}
	}
	g.nameSites()
	return g.Network, cmp.Or(g.followChains(), g.readRequests(root))
}

// graph is a network as its JSON has it: elements and their connections.
type graph struct {
	*Network
	vertices []*vertex
	byUID    map[string]*vertex
}

type vertex struct {
	Element
	city     string
	lat, lon *float64
	next     []*vertex
	// name is what a chain calls it, and site its place in Sites.
	name   string
	site   int
	passed bool
}

func (v *vertex) endsChains() bool { return v.Type == Roadm || v.Type == Transceiver }

func (g *graph) add(e *document.Node) error {
	location := e.Find("metadata").Find("location")
	v := &vertex{city: location.Find("city").Text(), Element: Element{
		UID: e.Find("uid").Text(), Type: e.Find("type").Text(), Variety: e.Find("typevariety").Text(), Params: map[string]any{}, Line: e.Line(),
	}}
	switch {
	case v.UID == "" || v.Type == "":
		return text.Faultf(v.Line, "the element lacks its uid or its type; give it both")
	case g.byUID[v.UID] != nil:
		return text.Faultf(v.Line, "the element on line %d also has the uid %.80q; give each its own", g.byUID[v.UID].Line, v.UID)
	}
	for _, group := range []string{"params", "operational"} {
		if err := checkNumbers(e.Find(group)); err != nil {
			return err
		}
		values, _ := e.Find(group).Value().(map[string]any)
		maps.Copy(v.Params, values)
	}
	if bands := e.Find("amplifiers"); bands != nil {
		v.Params["amplifiers"] = bands.Value()
	}
	var badLat, badLon, badLength error
	v.lat, badLat = location.Find("latitude").Number()
	v.lon, badLon = location.Find("longitude").Number()
	if v.Type == Fiber || v.Type == RamanFiber {
		v.KM, badLength = fibreKM(e)
	}
	v.name, g.byUID[v.UID], g.vertices = v.UID, v, append(g.vertices, v)
	return cmp.Or(badLat, badLon, badLength)
}

// checkNumbers refuses text where Optics or Roadm looks for a number, and would take the default.
func checkNumbers(params *document.Node) error {
	for _, key := range []string{
		"loss_coef", "att_in", "con_in", "con_out", "loss", "gain_target", "delta_p", "tilt_target", "in_voa", "out_voa", "target_pch_out_db", "add_drop_osnr",
	} {
		if value := params.Get(key); value.Text() != "" {
			if _, err := value.Number(); err != nil {
				return err
			}
		}
	}
	return nil
}

func fibreKM(e *document.Node) (float64, error) {
	params := e.Find("params")
	length, err := params.Find("length").Number()
	switch unit := params.Find("lengthunits"); {
	case err != nil:
		return 0, err
	case length == nil || *length < 0:
		return 0, text.Faultf(e.Line(), "the fibre has no length, or one below zero; give it params.length")
	case unit.Text() == "m":
		return *length / 1000, nil
	case unit != nil && unit.Text() != "km":
		return 0, text.Faultf(unit.Line(), "length_units is %.20q; use km or m", unit.Text())
	}
	return *length, nil
}

func (g *graph) connect(from, to string, line int) error {
	for _, uid := range []string{from, to} {
		if g.byUID[uid] == nil {
			return text.Faultf(line, "no element has the uid %.80q; add the element, or correct the connection", uid)
		}
	}
	v, next := g.byUID[from], g.byUID[to]
	switch {
	case v.endsChains() || len(v.next) == 0:
		v.next = append(v.next, next)
	case v.next[0] != next:
		return text.Faultf(line, "%.80q already leads to %.80q; only a ROADM can branch", from, v.next[0].UID)
	}
	return nil
}

func (g *graph) nameSites() {
	inCity := map[string]int{}
	for _, v := range g.vertices {
		if v.Type == Roadm {
			inCity[v.city]++
		}
	}
	taken := map[string]bool{}
	for _, v := range g.vertices {
		if v.Type != Roadm {
			continue
		}
		v.name = v.city
		if v.city == "" || inCity[v.city] > 1 {
			v.name = SiteName(v.UID)
		}
		if taken[v.name] {
			v.name = v.UID
		}
		taken[v.name], v.site = true, len(g.Sites)
		g.Sites = append(g.Sites, Site{Name: v.name, Lat: v.lat, Lon: v.lon, Roadm: v.Element})
	}
}

func (g *graph) followChains() error {
	followed := map[[2]*vertex]bool{} // a connection may be listed twice
	var loose []string
	for _, from := range g.vertices {
		for _, first := range from.next {
			if !from.endsChains() || followed[[2]*vertex{from, first}] {
				continue
			}
			followed[[2]*vertex{from, first}] = true
			chain, to, err := follow(from, first)
			switch {
			case err != nil:
				return err
			case to == nil:
				loose = append(loose, first.UID)
			case from.Type == Roadm && to.Type == Roadm:
				g.Chains = append(g.Chains, chain)
			case len(chain.Elements) > 0:
				g.Lines = append(g.Lines, chain)
			case to.Type == Roadm:
				g.Sites[to.site].Transceivers = append(g.Sites[to.site].Transceivers, from.UID)
			}
		}
	}
	for _, v := range g.vertices {
		if !v.passed && !v.endsChains() {
			loose = append(loose, v.UID)
		}
	}
	g.Warnings.Warn("no ROADM or transceiver before or after", "element", loose, "left out")
	return nil
}

// follow returns the chain that starts with v, and where it ends; nil if it ends nowhere.
func follow(from, v *vertex) (Chain, *vertex, error) {
	chain := Chain{From: from.name, Line: v.Line}
	for ; !v.endsChains(); v = v.next[0] {
		if v.passed {
			return chain, nil, text.Faultf(v.Line, "two connections lead to %.80q; only a ROADM can join them", v.UID)
		}
		v.passed, chain.Elements = true, append(chain.Elements, v.Element)
		if len(v.next) == 0 {
			return chain, nil, nil
		}
	}
	chain.To = v.name
	return chain, v, nil
}

func (n *Network) readRequests(root *document.Node) error {
	disjoint := map[string]bool{}
	for _, group := range root.Find("synchronization").Items() {
		for _, id := range group.Find("svec").Find("requestidnumber").Items() {
			disjoint[id.Text()] = true
		}
	}
	for _, e := range root.Find("pathrequest").Items() {
		r := Request{
			ID: e.Find("requestid").Text(), Source: e.Find("source").Text(), Destination: e.Find("destination").Text(),
			Bidirectional: e.Find("bidirectional").IsTrue(), Line: e.Line(),
		}
		bits, err := e.Find("pathconstraints").Find("tebandwidth").Find("pathbandwidth").Number()
		if err != nil {
			return err
		}
		r.Disjoint = disjoint[r.ID]
		if bits != nil {
			r.Gbps = *bits / 1e9
		}
		for _, hop := range e.Find("explicitrouteobjects").Find("routeobjectincludeexclude").Items() {
			if node := hop.Find("numunnumhop").Find("nodeid"); node != nil && !strings.Contains(hop.Find("explicitrouteusage").Text(), "exclude") {
				r.Via = append(r.Via, node.Text())
			}
		}
		n.Requests = append(n.Requests, r)
	}
	return nil
}
