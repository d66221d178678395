package twintest

import (
	"strings"

	"flextwin/events"
)

// Interiors has, for each domain of Operators, the names that no other domain may learn.
var Interiors = map[string][]string{
	"north":  {"alder", "aspen"},
	"middle": {"birch", "beech", "M1-M2", "culvert"},
	"south":  {"cedar", "cypress"},
}

// Operators returns three domains in a row, with 8 slices and two links between each pair of
// neighbours. The shortest way across is alder, N1, M1, birch, M3, S1, cedar.
func Operators(middleOffers ...string) events.Network {
	n := events.Network{Grid: events.Grid{Slices: 8}, Domains: []events.Domain{{Name: "middle", Capabilities: middleOffers, Converters: new(1)}}}
	for _, d := range [][2]string{{"north", "alder aspen N1 N2"}, {"middle", "birch beech M1 M2 M3 M4"}, {"south", "cedar cypress S1 S2"}} {
		for name := range strings.FieldsSeq(d[1]) {
			n.Nodes = append(n.Nodes, events.Node{Name: name, Domain: d[0]})
		}
	}
	n.Links = []events.Link{
		{A: "alder", B: "N1", KM: 10}, {A: "alder", B: "aspen", KM: 10}, {A: "aspen", B: "N2", KM: 10},
		{A: "N1", B: "M1", KM: 50}, {A: "N2", B: "M2", KM: 60},
		{A: "M1", B: "birch", KM: 20}, {A: "birch", B: "M3", KM: 20}, {A: "M2", B: "beech", KM: 20}, {A: "beech", B: "M4", KM: 20},
		{A: "M1", B: "M2", KM: 31, RiskGroups: []string{"culvert"}}, {A: "birch", B: "beech", KM: 25},
		{A: "M3", B: "S1", KM: 50}, {A: "M4", B: "S2", KM: 60},
		{A: "S1", B: "cedar", KM: 10}, {A: "S2", B: "cypress", KM: 10}, {A: "cypress", B: "cedar", KM: 10},
	}
	return n
}

// Leak returns a name of Interiors that a text has and a domain may not learn, or "".
func Leak(text, domain string) string {
	for owner, names := range Interiors {
		for _, name := range names {
			if owner != domain && strings.Contains(text, name) {
				return name
			}
		}
	}
	return ""
}
