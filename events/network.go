package events

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"flextwin/internal/events/limits"
)

// The largest network that a branch holds.
const (
	MaxNodes        = limits.Nodes
	MaxSlices       = 16_384
	maxLinks        = limits.Links
	maxLinkKM       = 50_000
	maxTransponders = 1_000_000
	maxLinkIDBytes  = limits.LinkIDBytes
)

// Network is a topology with its grid and transmission modes. Only Links is required.
type Network struct {
	Name    string   `json:"name,omitempty"`
	Grid    Grid     `json:"grid,omitzero"`
	Modes   []Mode   `json:"modes,omitempty"`
	Domains []Domain `json:"domains,omitempty"`
	Nodes   []Node   `json:"nodes,omitempty"`
	Links   []Link   `json:"links"`
	// Opaque is set where every node receives and sends again all that passes it.
	Opaque bool `json:"opaque,omitempty"`
	// Equipment is nil for a network that is built from the built-in set.
	Equipment *Equipment `json:"equipment,omitempty"`
	// OffLimits holds on every link.
	OffLimits []Range `json:"off_limits,omitempty"`
}

// Domain is one operator's part of a network.
type Domain struct {
	Name         string   `json:"name"`
	Capabilities []string `json:"capabilities,omitempty"`
	// Converters is the pool that serves the capability "conversion"; nil means 8.
	Converters *int `json:"converters,omitempty"`
}

// ConverterCount returns the size of the domain's pool, which is zero unless it offers conversion.
func (d Domain) ConverterCount() int {
	switch {
	case !slices.Contains(d.Capabilities, "conversion"):
		return 0
	case d.Converters == nil:
		return 8
	}
	return *d.Converters
}

// Node is a site with a ROADM.
type Node struct {
	Name   string   `json:"name"`
	Lat    *float64 `json:"lat,omitempty"`
	Lon    *float64 `json:"lon,omitempty"`
	Domain string   `json:"domain,omitempty"`
	// Transponders is how many the site has; nil means that they never run out.
	Transponders *int `json:"transponders,omitempty"`
	// Functions has the units of each network function that the site offers.
	Functions map[string]int `json:"functions,omitempty"`
	// Roadm is nil for the equipment's default.
	Roadm *Roadm `json:"roadm,omitempty"`
}

// Link is a pair of fibres, one in each direction.
type Link struct {
	ID string  `json:"id,omitempty"`
	A  string  `json:"a"`
	B  string  `json:"b"`
	KM float64 `json:"km"`
	// Slices limits the link to the lowest slices of the grid; zero means all of them.
	Slices int `json:"slices,omitempty"`
	// RiskGroups names the ducts, bridges and the like that it shares with other links.
	RiskGroups []string `json:"risk_groups,omitempty"`
	// Transponders is the pool at each end, in an opaque network; nil means that they never run out.
	Transponders *int `json:"transponders,omitempty"`
	// Standby marks a further fibre pair beside another link, whose amplifiers are on only while it is in use.
	Standby bool `json:"standby,omitempty"`
	// Lines has what is known of each direction's fibres and amplifiers.
	Lines []LineSystem `json:"lines,omitempty"`
	// OffLimits holds on this link, beside the network's.
	OffLimits []Range `json:"off_limits,omitempty"`
}

// Ends returns the link's two nodes in an order that does not depend on how it was written.
func (l Link) Ends() [2]string { return [2]string{min(l.A, l.B), max(l.A, l.B)} }

// WithDefaults returns a copy that has a grid, modes, every node that a link names, and an id
// for every link: "A-B", then "A-B.2" for one parallel to it.
func (n Network) WithDefaults() Network {
	n.Grid = n.Grid.WithDefaults()
	if len(n.Modes) == 0 {
		// Velasco et al. 2017, Table I.
		n.Modes = []Mode{
			{Name: "DP-16QAM", Efficiency: 8, ReachKM: 900},
			{Name: "DP-8QAM", Efficiency: 6, ReachKM: 1800},
			{Name: "DP-QPSK", Efficiency: 4, ReachKM: 3000},
		}
	}
	n.Modes = withEfficiencies(n.Modes)
	n.Nodes, n.Links = slices.Clone(n.Nodes), slices.Clone(n.Links)
	listed, taken, parallel := map[string]bool{}, map[string]bool{}, map[[2]string]int{}
	for _, node := range n.Nodes {
		listed[node.Name] = true
	}
	for _, l := range n.Links {
		taken[l.ID] = true
	}
	for i, l := range n.Links {
		for _, name := range []string{l.A, l.B} {
			if !listed[name] {
				listed[name] = true
				n.Nodes = append(n.Nodes, Node{Name: name})
			}
		}
		parallel[l.Ends()]++
		for nth := parallel[l.Ends()]; n.Links[i].ID == ""; nth++ {
			id := l.A + "-" + l.B
			if nth > 1 {
				id = fmt.Sprintf("%s.%d", id, nth)
			}
			if !taken[id] {
				n.Links[i].ID, taken[id] = id, true
			}
		}
	}
	return n
}

// WithPools returns the network with so many transponders at every node, or else at each end of
// every link, which makes it opaque.
func (n Network) WithPools(perNode, perLink *int) Network {
	n = n.WithDefaults()
	n.Opaque = perLink != nil
	for i := range n.Nodes {
		n.Nodes[i].Transponders = perNode
	}
	for i := range n.Links {
		n.Links[i].Transponders = perLink
	}
	return n
}

// Validate reports the first fault of a network, with its Field set. A link may name a node
// that is not listed.
func (n Network) Validate() error {
	if len(n.Links) == 0 {
		return invalidField("links", "the network has no links")
	}
	if nodes := len(n.WithDefaults().Nodes); nodes > MaxNodes || len(n.Links) > maxLinks {
		return Invalidf("%d nodes and %d links are too many: the limits are %d and %d", nodes, len(n.Links), MaxNodes, maxLinks)
	}
	if n.Name != "" {
		if err := CheckName("name", n.Name); err != nil {
			return err
		}
	}
	grid := n.Grid.WithDefaults()
	return cmp.Or(
		grid.validate(),
		n.Equipment.Validate(),
		validateRanges(n.OffLimits),
		each("modes", n.Modes, "name", func(m Mode) (string, error) { return m.Name, m.validate() }),
		each("domains", n.Domains, "name", func(d Domain) (string, error) { return d.Name, d.validate() }),
		each("nodes", n.Nodes, "name", func(node Node) (string, error) {
			return node.Name, cmp.Or(node.validate(), n.checkPool(node.Transponders, false))
		}),
		each("links", n.Links, "id", func(l Link) (string, error) { return l.ID, cmp.Or(l.validate(grid), n.checkPool(l.Transponders, true)) }),
	)
}

// checkPool holds a count of transponders to the place where the network keeps them.
func (n Network) checkPool(count *int, onLink bool) error {
	switch {
	case count == nil:
		return nil
	case onLink && !n.Opaque:
		return invalidField("transponders", "a link has transponders only in a network with opaque: true; give them to its nodes")
	case n.Opaque && !onLink:
		return invalidField("transponders", "an opaque network has its transponders on its links, not on its nodes")
	}
	return between("transponders", *count, 0, maxTransponders)
}

func (d Domain) validate() error {
	for _, c := range d.Capabilities {
		if c != "defrag" && c != "conversion" {
			return invalidField("capabilities", "%.80q is no capability: use defrag or conversion", c)
		}
	}
	if d.Converters != nil {
		return cmp.Or(CheckName("name", d.Name), between("converters", *d.Converters, 0, maxUnits))
	}
	return CheckName("name", d.Name)
}

func (n Node) validate() error {
	err := cmp.Or(CheckName("name", n.Name), n.Roadm.validate())
	if n.Domain != "" {
		err = cmp.Or(err, CheckName("domain", n.Domain))
	}
	for _, name := range slices.Sorted(maps.Keys(n.Functions)) {
		err = cmp.Or(err, CheckName("functions", name), between("functions."+name, n.Functions[name], 0, maxUnits))
	}
	switch {
	case (n.Lat == nil) != (n.Lon == nil):
		return cmp.Or[error](err, Invalidf("node %q needs both lat and lon, or neither", n.Name))
	case n.Lat != nil:
		return cmp.Or(err, between("lat", *n.Lat, -90, 90), between("lon", *n.Lon, -180, 180))
	}
	return err
}

func (l Link) validate(grid Grid) error {
	err := cmp.Or(
		CheckName("a", l.A), CheckName("b", l.B), checkID("id", l.ID, maxLinkIDBytes),
		between("km", l.KM, 0.001, maxLinkKM), between("slices", l.Slices, 0, grid.Slices), l.validateLines(),
		validateRanges(l.OffLimits),
	)
	if err == nil && l.A == l.B {
		return invalidField("b", "the link joins %q to itself", l.A)
	}
	for _, group := range l.RiskGroups {
		err = cmp.Or(err, CheckName("risk_groups", group))
	}
	return err
}
