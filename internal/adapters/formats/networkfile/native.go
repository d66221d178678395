package networkfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// nativeFile is flextwin's own network file, in YAML or JSON.
type nativeFile struct {
	Name    string          `json:"name"`
	Grid    events.Grid     `json:"grid"`
	Modes   []events.Mode   `json:"modes"`
	Domains []events.Domain `json:"domains"`
	Nodes   []nativeNode    `json:"nodes"`
	Links   []nativeLink    `json:"links"`
	Demands []draftDemand   `json:"demands"`

	Opaque    bool              `json:"opaque"`
	Equipment *events.Equipment `json:"equipment"`
	OffLimits []events.Range    `json:"off_limits"`
}

// nativeNode may be written as its name alone.
type nativeNode events.Node

func (n *nativeNode) UnmarshalText(name []byte) error {
	n.Name = string(name)
	return nil
}

// nativeLink may stand for several pairs of fibres in one cable.
type nativeLink struct {
	events.Link
	Fibres int `json:"fibres"`
}

const maxFibres = 64

// pairs returns a parallel link for each pair of fibres. All but the first are on standby.
func (l nativeLink) pairs() []events.Link {
	if l.Fibres > 1 {
		l.RiskGroups = append(slices.Clip(l.RiskGroups), "cable "+cmp.Or(l.ID, l.A+"-"+l.B))
	}
	pairs := []events.Link{l.Link}
	for n := 2; n <= l.Fibres; n++ {
		next := l.Link
		next.Standby = true
		if l.ID != "" {
			next.ID = fmt.Sprintf("%s.%d", l.ID, n)
		}
		pairs = append(pairs, next)
	}
	return pairs
}

// nativeSection knows a file that is too broken to parse, so that it gets YAML's message.
var nativeSection = regexp.MustCompile(`(?m)^(links|nodes|demands|grid):\s*[-\[{&#a-z]`)

func isNative(in *input.File) bool {
	if in.Sheets != nil || in.StartsWith("<") {
		return false
	}
	return in.Root().IsMapping() || in.StartsWith("{") || nativeSection.MatchString(in.Text)
}

func readNative(in *input.File, d *draft) error {
	root, err := in.Document()
	if err != nil {
		return err
	}
	var f nativeFile
	if err := root.Decode(&f); err != nil {
		return err
	}
	d.head, d.locate = events.Network{Name: f.Name, Grid: f.Grid, Modes: f.Modes, Domains: f.Domains, Opaque: f.Opaque, Equipment: f.Equipment, OffLimits: f.OffLimits}, root.Locate
	f.warnOfIdleDomains(d)
	grid := root.Get("grid")
	return cmp.Or(
		input.AboveZero(grid, "slices", f.Grid.Slices), input.AboveZero(grid, "slice_ghz", f.Grid.SliceGHz), input.AboveZero(grid, "start_thz", f.Grid.StartTHz),
		f.addNodes(d, root.Get("nodes").Items()),
		f.addLinks(d, root.Get("links").Items()),
		f.addDemands(d, root.Get("demands").Items()),
	)
}

func (f *nativeFile) warnOfIdleDomains(d *draft) {
	var empty, idle []string
	for _, domain := range f.Domains {
		if !slices.ContainsFunc(f.Nodes, func(n nativeNode) bool { return n.Domain == domain.Name }) {
			empty = append(empty, domain.Name)
		}
		if domain.Converters != nil && *domain.Converters > domain.ConverterCount() {
			idle = append(idle, domain.Name)
		}
	}
	d.warn("no node is in", "domain", empty, "kept, with no effect")
	d.warn("converters without the capability conversion in", "domain", idle, "left unused")
}

func (f *nativeFile) addNodes(d *draft, written []*document.Node) error {
	for i, n := range f.Nodes {
		line := written[i].Line()
		switch {
		case n.Name == "":
			return text.Faultf(line, "the node has no name; give it one")
		case (n.Lat == nil) != (n.Lon == nil):
			return text.Faultf(line, "node %.80q has only one of lat and lon; give both or neither", n.Name)
		case n.Lat != nil && (math.Abs(*n.Lat) > 90 || math.Abs(*n.Lon) > 180):
			return text.Faultf(line, "node %.80q is off the globe; lat is from -90 to 90, and lon from -180 to 180", n.Name)
		case !d.mention(n.Name, line):
			return text.Faultf(line, "node %.80q is listed twice; remove or rename one", n.Name)
		}
		d.nodes[len(d.nodes)-1].Node = events.Node(n)
	}
	return nil
}

// countLinks refuses too many pairs of fibres, before each is made a link.
func (f *nativeFile) countLinks(written []*document.Node) error {
	links := 0
	for i, l := range f.Links {
		if l.A != l.B {
			links += min(max(1, l.Fibres), maxFibres)
		}
		if links > limits.Links {
			return tooMany("links", written[i].Line())
		}
	}
	return nil
}

func (f *nativeFile) addLinks(d *draft, written []*document.Node) error {
	if err := f.countLinks(written); err != nil {
		return err
	}
	listed := slices.Clip(d.nodeNames())
	var unlisted []string
	for i, l := range f.Links {
		line := written[i].Line()
		if err := cmp.Or(input.AboveZero(written[i], "km", l.KM), input.AboveZero(written[i], "slices", l.Slices), input.AboveZero(written[i], "fibres", l.Fibres)); err != nil {
			return err
		}
		if l.Fibres > maxFibres {
			return text.Faultf(line, "fibres is %d; a link has at most %d pairs", l.Fibres, maxFibres)
		}
		for _, name := range []string{l.A, l.B} {
			if d.mention(name, line) && len(listed) > 0 {
				example := fmt.Sprintf("%q on line %d", name, line)
				if len(unlisted) < words.Shown { // each suggestion costs a pass over all nodes
					example += words.Suggest(name, listed)
				}
				unlisted = append(unlisted, example)
			}
		}
		for _, pair := range l.pairs() {
			d.links = append(d.links, draftLink{Link: pair, line: line, hasKM: l.KM > 0})
		}
		if err := d.checkSize(line); err != nil {
			return err
		}
	}
	d.warn("links name", "unlisted node", unlisted, "added to the nodes")
	if len(listed) == 0 {
		d.warnOfLookalikes()
	}
	return nil
}

func (f *nativeFile) addDemands(d *draft, written []*document.Node) error {
	for i, r := range f.Demands {
		w := written[i]
		if err := cmp.Or(input.AboveZero(w, "gbps", r.Gbps), input.AboveZero(w, "slices", r.Slices), input.AboveZero(w, "duration", r.Duration)); err != nil {
			return err
		}
		f.Demands[i].line = w.Line()
	}
	d.demands = f.Demands
	return nil
}
