package formats

import (
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

const (
	linkA = iota
	linkB
	linkKM
	linkID
	linkSlices
	linkRiskGroups
)

var linkColumns = []table.Column{
	linkA: {Name: "a", Required: true, Also: strings.Fields(
		"from source src origin nodea sitea citya aend enda anode asite node1 site1 city1 fromnode sourcenode srcnode originnode fromsite start u")},
	linkB: {Name: "b", Required: true, Also: strings.Fields(
		"to target destination dst dest z nodeb nodez siteb sitez cityb bend zend endb endz bnode znode bsite zsite node2 site2 city2 tonode targetnode destinationnode dstnode tosite end v")},
	linkKM:         {Name: "km", Units: table.Kilometres, Also: strings.Fields("length distance fibrelength fiberlength linklength dist len kilometres kilometers miles weight")},
	linkID:         {Name: "id", Also: strings.Fields("linkid link")},
	linkSlices:     {Name: "slices", Units: table.Slices, Also: strings.Fields("slots")},
	linkRiskGroups: {Name: "risk_groups", Also: strings.Fields("riskgroup srlgs srlg srgs srg")},
}

// isLinkTable takes any text that has a separator near its top, so that a table whose header is
// wrong hears what is wrong with it.
func isLinkTable(in *input) bool {
	const top = 4096
	return in.sheets != nil || !in.startsWith("<") && strings.ContainsAny(in.text[:min(top, len(in.text))], ",;\t|")
}

func readLinkTable(in *input, d *draft) error {
	// Other sheets have two ends too, so one that also has lengths goes first.
	sought := slices.Clone(linkColumns)
	sought[linkKM].Required = true
	sought[linkKM].Required = slices.ContainsFunc(in.sheets, func(s workbook.Sheet) bool { return hasColumns(s.CSV(), sought) })
	content := in.table(sought, &d.warnings)
	if isHistory(content) {
		return text.Faultf(0, "this is a history, with times and actions, and no network; give it to history import")
	}
	rows, err := table.Open(content, linkColumns, &d.warnings)
	if err != nil {
		return err
	}
	for rows.Next() {
		l := draftLink{line: rows.Line, Link: events.Link{
			ID: rows.Text(linkID), A: rows.Text(linkA), B: rows.Text(linkB), RiskGroups: rows.List(linkRiskGroups),
		}}
		l.KM, l.hasKM = rows.Number(linkKM)
		width, given := rows.Whole(linkSlices)
		l.Slices = int(width)
		if given && width <= 0 {
			rows.Failf("slices is %d; it must be above zero", width)
		}
		d.mention(l.A, l.line)
		d.mention(l.B, l.line)
		d.links = append(d.links, l)
		if err := d.checkSize(l.line); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	d.widenGrid()
	d.warnOfLookalikes()
	d.settleRepeatedPairs()
	return nil
}

// isHistory looks past the header, since a link's type or date is no action or time.
func isHistory(content string) bool {
	rows, err := table.Open(content, historyColumns, new(text.Warnings))
	if err != nil {
		return false
	}
	for cells := range rows.All() {
		if actionWords[text.Fold(cells[rowAction])] != "" {
			return true
		}
	}
	return !rows.Next() && rows.Err() == nil // with no rows, the header is all there is to go by
}

// widenGrid makes room for a link with more slices than the default grid, in a format that cannot
// state a grid.
func (d *draft) widenGrid() {
	for _, l := range d.links {
		if l.Slices > d.head.Grid.WithDefaults().Slices {
			d.head.Grid.Slices = min(l.Slices, events.MaxSlices)
		}
	}
}

// settleRepeatedPairs is for formats that do not say whether a record is a link or one fibre.
// They are fibres only if every one has its reverse.
func (d *draft) settleRepeatedPairs() {
	balance, seen := map[[2]string]int{}, map[[2]string]bool{}
	var repeated []string
	for _, l := range d.links {
		balance[[2]string{l.A, l.B}]++
		balance[[2]string{l.B, l.A}]--
		if seen[l.Ends()] && l.ID == "" {
			repeated = append(repeated, l.String())
		}
		seen[l.Ends()] = true
	}
	if len(repeated) == 0 || slices.ContainsFunc(d.links, func(l draftLink) bool { return l.ID != "" || balance[[2]string{l.A, l.B}] != 0 }) {
		d.warn("the same two nodes again in", "row", repeated, "took each as a parallel link")
		return
	}
	d.warnings.Addf("every link is listed in both directions; took each pair of rows as one link (give the rows ids to keep them apart)")
	for i := range d.links {
		d.links[i].oneWay = true
	}
}
