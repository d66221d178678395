package inventoryfile

import (
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

const (
	rangeFrom = finder.RefColumns + iota
	rangeTo
	rangeNote
)

var rangeColumns = append(finder.LinkRefColumns[:finder.RefColumns:finder.RefColumns],
	table.Column{Name: "from_thz", Required: true, Units: terahertz, Also: strings.Fields("fromghz start lower low min fmin startfrequency lowerfrequency fromfrequency minfrequency")},
	table.Column{Name: "to_thz", Required: true, Units: terahertz, Also: strings.Fields("toghz end stop upper high max fmax endfrequency stopfrequency upperfrequency tofrequency maxfrequency")},
	table.Column{Name: "note", Also: strings.Fields("reason comment description notes")},
)

// ReadOffLimits reads a table of ranges that are off limits, each on a link of the network or on
// all. The name is for messages.
func ReadOffLimits(name string, data []byte, network events.Network, encoding string) (ranges []events.OffLimits, warnings []string, err error) {
	var warned text.Warnings
	rows, err := input.OpenTable(data, encoding, rangeColumns, &warned)
	if err != nil {
		return nil, nil, input.Problem(name, err)
	}
	for links := finder.NewLinks(network); rows.Next(); {
		var o events.OffLimits
		if text.Fold(rows.Text(finder.RefLink)) != "all" && rows.Text(finder.RefLink) != "*" {
			o.LinkRef = links.Find(rows)
		}
		from, hasFrom := readTHz(rows, rangeFrom)
		to, hasTo := readTHz(rows, rangeTo)
		o.FromTHz, o.ToTHz = from, to
		if !hasFrom || !hasTo {
			rows.Failf("the row lacks from_thz or to_thz; give both edges of the range")
		}
		o.Note = text.OneLine(rows.Text(rangeNote))
		if err := o.Validate(); err != nil {
			rows.Failf("%v", err)
		}
		ranges = append(ranges, o)
	}
	if err := rows.Err(); err != nil {
		return nil, nil, input.Problem(name, err)
	}
	if len(ranges) == 0 {
		return nil, nil, events.Invalidf("%s: the table has a header and no rows", name)
	}
	return ranges, warned, nil
}
