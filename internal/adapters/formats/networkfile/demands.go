package networkfile

import (
	"cmp"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

// ReadDemands replaces the file's demands with those of a second one: a table of demands, a
// traffic matrix, or a file of any network format that has demands. The name is for messages.
func (f *File) ReadDemands(name string, data []byte, o Options) error {
	o, err := o.withDefaults()
	if err != nil {
		return err
	}
	d, err := draftDemands(data, o.Encoding)
	if err != nil {
		return input.Problem(name, err)
	}
	if d.unlabelled && len(d.nodes) != len(f.Network.Nodes) {
		return events.Invalidf("%s: the matrix has %d rows, and the network %d nodes; give it a row for each, or label its rows and columns", name, len(d.nodes), len(f.Network.Nodes))
	}
	d.moveOnto(f)
	demands, err := d.finishDemands(o)
	if err != nil {
		return input.Problem(name, err)
	}
	if len(f.Demands) > 0 {
		d.warnings.Addf("these demands take the place of the %d in the network's own file", len(f.Demands))
	}
	f.Demands, f.Warnings = demands, append(f.Warnings, d.warnings.In(name)...)
	return nil
}

var errNoDemands = text.Faultf(0, "the file has no demands; give a table with the columns from, to and gbps, or a traffic matrix")

// hasSizes tells a table of demands from a matrix whose nodes have names such as A and B, which are
// also names of columns.
func hasSizes(content string) bool {
	return slices.ContainsFunc([]int{columns.DemandGbps, columns.DemandSlices}, func(size int) bool {
		columns := slices.Clone(columns.Demands)
		columns[size].Required = true
		return input.HasColumns(content, columns)
	})
}

func draftDemands(data []byte, encoding string) (*draft, error) {
	d := newDraft()
	in, err := input.New(data, encoding, &d.warnings)
	if err != nil {
		return nil, err
	}
	switch format := formatOf(in); {
	case format.hasDemands:
		err = format.read(in, d)
		d.byPosition = format.name == "net2plan"
	default:
		content := in.SheetWhere(func(content string) bool {
			return input.HasColumns(content, columns.Demands) || findMatrix(content) != nil
		}, &d.warnings)
		if err := table.CheckWidth(content, 0, ",;\t|"); err != nil {
			return nil, err
		}
		var m *matrix
		if !hasSizes(content) { // to look for a matrix takes all the file's cells
			m = findMatrix(content)
		}
		if m != nil {
			err = m.read(d)
		} else if !input.HasColumns(content, columns.Demands) {
			err = text.Faultf(0, "found neither a header with the columns from, to and gbps, nor a matrix whose first row and first column name the same nodes")
		} else {
			err = readDemandTable(content, d)
		}
	}
	if err == nil && len(d.demands) == 0 {
		err = errNoDemands
	}
	return d, err
}

// moveOnto has the demands name the nodes of a network, whose nodes and links replace the draft's.
func (d *draft) moveOnto(f *File) {
	own, finder := d.nodeNames(), finder.NewNodes(f.Network, f.aliases)
	target := map[string]string{}
	if d.byPosition && len(own) == len(f.Network.Nodes) && slices.ContainsFunc(own, func(name string) bool { return !finder.Knows(name) }) &&
		(text.IsCount(own[0]) || !slices.ContainsFunc(own, finder.Knows)) {
		for i, name := range own {
			target[name] = f.Network.Nodes[i].Name
		}
		d.warnings.Addf("the nodes are not named as the network's; took them in the network's order, from %q on", f.Network.Nodes[0].Name)
	}
	find := func(name string) string { return cmp.Or(target[name], finder.Find(name)) }
	for i := range d.demands {
		demand := &d.demands[i]
		demand.From, demand.To = find(demand.From), find(demand.To)
		demand.Route = finder.Route(demand.Route)
		for _, names := range [][]string{demand.Route, demand.via, demand.Destinations} {
			for j, name := range names {
				names[j] = find(name)
			}
		}
	}
	d.nodes, d.links = nil, nil
	clear(d.uses)
	for _, n := range f.Network.Nodes {
		d.mention(n.Name, 0)
	}
	for _, l := range f.Network.Links {
		d.addLink(draftLink{Link: l}, nil)
	}
}

func readDemandTable(content string, d *draft) error {
	rows, err := table.Open(content, columns.Demands, &d.warnings)
	if err != nil {
		return err
	}
	for rows.Next() {
		r := events.Request{
			ID: rows.Text(columns.DemandID), From: rows.Text(columns.DemandFrom), To: rows.Text(columns.DemandTo), Route: rows.List(columns.DemandRoute),
			Direction: columns.Keyword(rows.Text(columns.DemandDirection), columns.DirectionWords),
		}
		r.SetAttributes(columns.ReadAttributes(rows, columns.DemandAttributes))
		gbps, given := rows.Number(columns.DemandGbps)
		width, _ := rows.Whole(columns.DemandSlices)
		r.Gbps, r.Slices = gbps, int(width)
		if first, given := rows.Whole(columns.DemandFirstSlice); given {
			r.FirstSlice = new(int(first))
		}
		if given && gbps == 0 && width == 0 {
			d.empty = append(d.empty, "line "+strconv.Itoa(rows.Line))
		} else {
			d.demands = append(d.demands, draftDemand{Request: r, line: rows.Line})
		}
	}
	return rows.Err()
}

// addTraffic adds a one-way demand, unless there is nothing to carry.
func (d *draft) addTraffic(from, to string, gbps *float64, line int) {
	if gbps == nil || *gbps == 0 || from == to {
		d.empty = append(d.empty, from+" to "+to)
		return
	}
	d.demands = append(d.demands, draftDemand{Request: events.Request{From: from, To: to, Gbps: *gbps, Direction: events.OneWay}, line: line})
}

// settleDirections is for formats that do not say whether traffic is directed. It is, if any
// pair of nodes is listed both ways.
func (d *draft) settleDirections() {
	listed := map[[2]string]bool{}
	for _, demand := range d.demands {
		listed[[2]string{demand.From, demand.To}] = true
		if listed[[2]string{demand.To, demand.From}] {
			return
		}
	}
	for i := range d.demands {
		d.demands[i].Direction = ""
	}
	if len(d.demands) > 0 {
		d.warnings.Addf("no pair of nodes has traffic listed in both directions; took each demand to run both ways")
	}
}
