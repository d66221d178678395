// Package columns has the columns, and the words in their cells, that several kinds of table share.
package columns

import (
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

// The columns of a history. A date is only read.
const (
	RowTime = iota
	RowAction
	RowID
	RowFrom
	RowTo
	RowGbps
	RowSlices
	RowDirection
	RowDuration
	RowActor
	RowRoute
	RowFirstSlice
	RowLink
	RowSeed
	RowProtect
	RowStart
	RowDeadline
	RowLead
	RowDestinations
	RowChain
	RowVirtual
	RowRates
	RowIP
	RowDegradation
	RowSeq
	RowDate
	RowAttributes
)

// History has the headers that each may have.
var History = WithAttributes([]table.Column{
	RowTime:         {Name: "time", Also: strings.Fields("timestamp datetime eventtime when ts")},
	RowAction:       {Name: "action", Required: true, Also: strings.Fields("event operation op eventtype type")},
	RowID:           {Name: "id", Also: strings.Fields("serviceid service requestid demandid connectionid circuitid")},
	RowFrom:         {Name: "from", Also: strings.Fields("source src origin a nodea aend fromnode sourcenode")},
	RowTo:           {Name: "to", Also: strings.Fields("target destination dst dest b z nodeb nodez bend zend tonode targetnode destinationnode")},
	RowGbps:         {Name: "gbps", Units: table.Gbps, Also: strings.Fields("gbs gbits rate bitrate datarate bandwidth capacity")},
	RowSlices:       {Name: "slices", Units: table.Slices, Also: strings.Fields("slots numslices numslots fsu")},
	RowDirection:    {Name: "direction"},
	RowDuration:     {Name: "duration", Units: table.Seconds, Also: strings.Fields("holding holdingtime")},
	RowActor:        {Name: "actor", Also: strings.Fields("user by")},
	RowRoute:        {Name: "route", Also: strings.Fields("path")},
	RowFirstSlice:   {Name: "first_slice", Also: strings.Fields("firstslot startslice startslot")},
	RowLink:         {Name: "link", Also: strings.Fields("linkid")},
	RowSeed:         {Name: "seed"},
	RowProtect:      {Name: "protect", Also: strings.Fields("protected")},
	RowStart:        {Name: "start"},
	RowDeadline:     {Name: "deadline"},
	RowLead:         {Name: "lead", Units: table.Seconds},
	RowDestinations: {Name: "destinations"},
	RowChain:        {Name: "chain", Nested: true},
	RowVirtual:      {Name: "virtual", Nested: true},
	RowRates:        {Name: "rates", Nested: true},
	RowIP:           {Name: "ip", Nested: true},
	RowDegradation:  {Name: "degradation", Nested: true},
	RowSeq:          {Name: "seq", Also: strings.Fields("sequence")},
	RowDate:         {Name: "date", Also: strings.Fields("day")},
})

// The words that cells may use, folded, for each of the vocabulary's.
var (
	ActionWords = map[string]string{
		"add": events.ActionAdd, "remove": events.ActionRemove, "delete": events.ActionRemove, "release": events.ActionRemove,
		"fail": events.ActionFail, "cut": events.ActionFail, "repair": events.ActionRepair,
		"resize": events.ActionResize, "modify": events.ActionResize, "degrade": events.ActionDegrade, "mend": events.ActionMend,
		"change": events.ActionChange, "join": events.ActionJoin, "leave": events.ActionLeave, "traffic": events.ActionTraffic, "ip": events.ActionIP,
	}
	DirectionWords = map[string]string{
		"both": events.BothWays, "bothways": events.BothWays, "bidirectional": events.BothWays,
		"one-way": events.OneWay, "oneway": events.OneWay, "unidirectional": events.OneWay,
	}
)

// Keyword returns the vocabulary's word for a cell, or the cell for validation to name.
func Keyword(cell string, spellings map[string]string) string {
	if cell == "" {
		return ""
	}
	if word, ok := spellings[cell]; ok {
		return word
	}
	if word, ok := spellings[text.Fold(cell)]; ok {
		return word
	}
	return cell
}

// TimeText joins a date and a time of day that stand in columns of their own.
func TimeText(date, clock string) string {
	switch colon := strings.IndexByte(clock, ':'); {
	case clock == "":
		return date
	case date != "" && (colon == 1 || colon == 2):
		return strings.TrimSuffix(date, " 00:00:00") + " " + clock // a workbook's day comes with its midnight
	}
	return clock
}
