// Package networkfile reads and writes networks, and reads their equipment, demands and traffic. Demands
// are here since many formats have them in the network's own file.
//
// A format is one file here and one line in networkFormats. Its reader puts what the file says into
// a draft, and draft.finish does the rest for all formats alike: it pairs fibres, finds lengths, says
// what it assumed, and validates.
package networkfile

import (
	"cmp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

const (
	// defaultRouteFactor is the ratio of fibre to great circle in the CORONET networks.
	defaultRouteFactor = 1.2
	defaultKM          = 100
)

// Options settles what a network file leaves open. The zero value is the defaults.
type Options struct {
	// DemandScale multiplies every demand's rate; zero means 1.
	DemandScale float64
	// RouteFactor turns a great circle into a fibre's length; zero means 1.2.
	RouteFactor float64
	// DefaultKM is the length of a link that has neither one nor coordinates; zero means 100.
	DefaultKM float64
	// Encoding is the code page of a file that has no mark and is not UTF-8.
	Encoding string
	// Terminals takes a transceiver that faces a line, with no ROADM between, for a node.
	Terminals bool
	// LeaveIDs makes up no ids for demands, so that the twin gives them some that are not in use.
	LeaveIDs bool
}

// File is what a network file holds.
type File struct {
	// Format is the name of a format, such as graphml, or built-in.
	Format string
	// Network lists every node, and is valid. The exceptions have no links, as a traffic
	// matrix has none: they can be inspected, and Network.Validate refuses them.
	Network events.Network
	// Demands are valid, have ids, and name the network's nodes.
	Demands []events.Request
	// Warnings says what was assumed or left out, once for each kind of thing.
	Warnings []string

	// aliases maps what else a file of demands may call a node to its name.
	aliases map[string]string
}

type networkFormat struct {
	name       string
	recognize  func(*input.File) bool
	read       func(*input.File, *draft) error
	hasDemands bool
}

// networkFormats is tried in order, so the formats that are surest to know come first.
var networkFormats = []networkFormat{
	{"graphml", isGraphML, readGraphML, false},
	{"sndlib-xml", isSNDlibXML, readSNDlibXML, true},
	{"net2plan", isNet2Plan, readNet2Plan, true},
	{"sndlib", isSNDlibNative, readSNDlibNative, true},
	{"gml", isGML, readGML, false},
	{"gnpy", isGNPy, readGNPy, true},
	{"tapi", isTAPI, readTAPI, true},
	{"flexnetsim", isFlexNetSim, readFlexNetSim, false},
	{"node-link", isNodeLink, readNodeLink, true},
	{"flextwin", isNative, readNative, true},
	{"edge-list", isEdgeList, readEdgeList, false},
	{"link-table", isLinkTable, readLinkTable, false},
}

// formatOf returns a format whose reader says what is wrong, if the file is in none.
func formatOf(in *input.File) networkFormat {
	for _, format := range networkFormats {
		if format.recognize(in) {
			return format
		}
	}
	return networkFormat{read: refuseUnknown}
}

func refuseUnknown(in *input.File, _ *draft) error {
	if in.StartsWith("<") {
		if _, err := in.XML(); err != nil {
			return err
		}
	}
	return text.Faultf(1, "this is no network that flextwin reads; give a YAML or JSON file with links, a table with the header a,b,km, "+
		"a list of two nodes and a length on each line, or GraphML, GML, Net2Plan, SNDlib, GNPy, Flex Net Sim or T-API")
}

// Read reads a network in any format, which it knows by content. The name is for messages.
func Read(name string, data []byte, o Options) (*File, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	file, err := readNetwork(data, o)
	if err != nil {
		return nil, input.Problem(name, err)
	}
	return file, nil
}

func readNetwork(data []byte, o Options) (*File, error) {
	d := newDraft()
	in, err := input.NewLimited(data, o.Encoding, linkSheets, &d.warnings)
	if err == nil && in.Sheets == nil {
		err = countNetwork(text.Stream(strings.NewReader(in.Text), ""))
	}
	if err != nil {
		return nil, err
	}
	if in.StartsWith("{") && in.Root().Find("features").IsList() {
		return nil, text.Faultf(1, "this is GeoJSON, which flextwin writes for maps and does not read; import the network's own file or its GraphML")
	}
	format := formatOf(in)
	d.terminals = o.Terminals
	if err := format.read(in, d); err != nil {
		return nil, err
	}
	return d.finish(format.name, o)
}

func (o Options) withDefaults() (Options, error) {
	o.DemandScale, o.RouteFactor, o.DefaultKM = cmp.Or(o.DemandScale, 1), cmp.Or(o.RouteFactor, defaultRouteFactor), cmp.Or(o.DefaultKM, defaultKM)
	switch {
	case !(o.DemandScale > 0 && o.DemandScale <= 1e12):
		return o, events.Invalidf("--demand-scale is %v; it must be above 0 and at most 1e12", o.DemandScale)
	case !(o.RouteFactor >= 1 && o.RouteFactor <= 10):
		return o, events.Invalidf("--route-factor is %v; it must be from 1 to 10, as no fibre is shorter than the great circle", o.RouteFactor)
	case !(o.DefaultKM >= shortestKM && o.DefaultKM <= 50_000):
		return o, events.Invalidf("--default-km is %v; it must be from %v to 50000", o.DefaultKM, shortestKM)
	}
	return o, nil
}
