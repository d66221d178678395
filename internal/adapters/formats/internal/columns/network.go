package columns

import (
	"strings"

	"flextwin/internal/adapters/formats/internal/table"
)

// The columns of a table of links.
const (
	LinkA = iota
	LinkB
	LinkKM
	LinkID
	LinkSlices
	LinkRiskGroups
)

// Links has the headers that each may have.
var Links = []table.Column{
	LinkA: {Name: "a", Required: true, Also: strings.Fields(
		"from source src origin nodea sitea citya aend enda anode asite node1 site1 city1 fromnode sourcenode srcnode originnode fromsite start u")},
	LinkB: {Name: "b", Required: true, Also: strings.Fields(
		"to target destination dst dest z nodeb nodez siteb sitez cityb bend zend endb endz bnode znode bsite zsite node2 site2 city2 tonode targetnode destinationnode dstnode tosite end v")},
	LinkKM:         {Name: "km", Units: table.Kilometres, Also: strings.Fields("length distance fibrelength fiberlength linklength dist len kilometres kilometers miles weight")},
	LinkID:         {Name: "id", Also: strings.Fields("linkid link")},
	LinkSlices:     {Name: "slices", Units: table.Slices, Also: strings.Fields("slots")},
	LinkRiskGroups: {Name: "risk_groups", Also: strings.Fields("riskgroup srlgs srlg srgs srg")},
}

// The columns of a table of demands.
const (
	DemandFrom = iota
	DemandTo
	DemandGbps
	DemandSlices
	DemandID
	DemandDirection
	DemandRoute
	DemandFirstSlice
	DemandAttributes
)

// Demands has the headers that each may have.
var Demands = WithAttributes([]table.Column{
	DemandFrom:       Links[LinkA].Named("from"),
	DemandTo:         Links[LinkB].Named("to"),
	DemandGbps:       {Name: "gbps", Units: table.Gbps, Also: strings.Fields("gbs gbits tbps mbps rate bitrate datarate bandwidth capacity traffic volume demand value")},
	DemandSlices:     History[RowSlices],
	DemandID:         {Name: "id", Also: strings.Fields("demandid serviceid requestid name")},
	DemandDirection:  History[RowDirection],
	DemandRoute:      History[RowRoute],
	DemandFirstSlice: History[RowFirstSlice],
})
