package formats

import (
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

const (
	rangeFrom = refColumns + iota
	rangeTo
	rangeNote
)

var rangeColumns = append(linkRefColumns[:refColumns:refColumns],
	table.Column{Name: "from_thz", Required: true, Units: terahertz, Also: strings.Fields("fromghz start lower low min fmin startfrequency lowerfrequency fromfrequency minfrequency")},
	table.Column{Name: "to_thz", Required: true, Units: terahertz, Also: strings.Fields("toghz end stop upper high max fmax endfrequency stopfrequency upperfrequency tofrequency maxfrequency")},
	table.Column{Name: "note", Also: strings.Fields("reason comment description notes")},
)

// ReadOffLimits reads a table of ranges that are off limits, each on a link of the network or on
// all. The name is for messages.
func ReadOffLimits(name string, data []byte, network events.Network, encoding string) (ranges []events.OffLimits, warnings []string, err error) {
	var warned text.Warnings
	rows, err := openTable(data, encoding, rangeColumns, &warned)
	if err != nil {
		return nil, nil, inFile(name, err)
	}
	for links := newLinkFinder(network); rows.Next(); {
		var o events.OffLimits
		if text.Fold(rows.Text(refLink)) != "all" && rows.Text(refLink) != "*" {
			o.LinkRef = links.find(rows)
		}
		from, hasFrom := readTHz(rows, rangeFrom)
		to, hasTo := readTHz(rows, rangeTo)
		o.FromTHz, o.ToTHz = from, to
		if !hasFrom || !hasTo {
			rows.Failf("the row lacks from_thz or to_thz; give both edges of the range")
		}
		o.Note = oneLine(rows.Text(rangeNote))
		if err := o.Validate(); err != nil {
			rows.Failf("%v", err)
		}
		ranges = append(ranges, o)
	}
	if err := rows.Err(); err != nil {
		return nil, nil, inFile(name, err)
	}
	if len(ranges) == 0 {
		return nil, nil, events.Invalidf("%s: the table has a header and no rows", name)
	}
	return ranges, warned, nil
}
