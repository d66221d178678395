package networkfile

import (
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

// isLinkTable takes any text that has a separator near its top, so that a table whose header is
// wrong hears what is wrong with it.
func isLinkTable(in *input.File) bool {
	const top = 4096
	return in.Sheets != nil || !in.StartsWith("<") && strings.ContainsAny(in.Text[:min(top, len(in.Text))], ",;\t|")
}

func readLinkTable(in *input.File, d *draft) error {
	// Other sheets have two ends too, so one that also has lengths goes first.
	sought := slices.Clone(columns.Links)
	sought[columns.LinkKM].Required = true
	sought[columns.LinkKM].Required = slices.ContainsFunc(in.Sheets, func(s workbook.Sheet) bool { return input.HasColumns(s.CSV(), sought) })
	content := in.Table(sought, &d.warnings)
	if isHistory(content) {
		return text.Faultf(0, "this is a history, with times and actions, and no network; give it to history import")
	}
	rows, err := table.Open(content, columns.Links, &d.warnings)
	if err != nil {
		return err
	}
	for rows.Next() {
		l := draftLink{line: rows.Line, Link: events.Link{
			ID: rows.Text(columns.LinkID), A: rows.Text(columns.LinkA), B: rows.Text(columns.LinkB), RiskGroups: rows.List(columns.LinkRiskGroups),
		}}
		l.KM, l.hasKM = rows.Number(columns.LinkKM)
		width, given := rows.Whole(columns.LinkSlices)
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
	rows, err := table.Open(content, columns.History, new(text.Warnings))
	if err != nil {
		return false
	}
	for cells := range rows.All() {
		if columns.ActionWords[text.Fold(cells[columns.RowAction])] != "" {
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
