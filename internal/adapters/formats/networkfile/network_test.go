package networkfile_test

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func TestRealFilesGiveTheirCounts(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(formatstest.Shared(t, "EXPECTED.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	formatOf := map[string]string{
		"zoo-graphml": "graphml", "zoo-gml": "gml", "reference": "link-table", "nodelink-json": "node-link", "plain-text": "edge-list", "sndlib-format": "sndlib",
	}
	for _, row := range rows[1:] {
		t.Run(row[0], func(t *testing.T) {
			f := formatstest.Network(t, string(formatstest.Shared(t, row[0])), networkfile.Options{})
			folder, _, _ := strings.Cut(row[0], "/")
			got := []string{strings.TrimSuffix(f.Format, "-xml"), fmt.Sprint(len(f.Network.Nodes)), fmt.Sprint(len(f.Network.Links)), fmt.Sprint(len(f.Demands))}
			if row[1] == "" { // a file of requests
				row[1], row[2] = got[1], "0"
			}
			formatstest.WantEqual(t, got, []string{cmp.Or(formatOf[folder], folder), row[1], row[2], row[3]})
		})
	}
}

const ownFile = `
name: test
grid: {slices: 320, slice_ghz: 6.25, guard_slices: 0}
modes: [{name: QPSK, efficiency: 4, reach_km: 3000}]
domains: [{name: south, capabilities: [defrag]}]
nodes: [{name: NO, lat: 0, lon: 10.1, domain: south}, 1.10, 007]
links:
  - &first {id: x, a: NO, b: 1.10, km: 120, slices: 80, risk_groups: duct}
  - {<<: *first, id: y, a: 007}
demands:
  - {from: NO, to: 007, gbps: 0.1}
  - {id: d1, from: NO, to: 1.10, slices: 2, direction: one-way, priority: high, route: [NO, 1.10], first_slice: 0, pinned: yes, duration: 2h}
`

func TestOwnFileKeepsEveryFieldInYAMLAndJSON(t *testing.T) {
	want := &networkfile.File{
		Format:   "flextwin",
		Warnings: []string{"no coordinates for 2 nodes (1.10, 007); kept without a place on the map"},
		Network: events.Network{
			Name: "test", Grid: events.Grid{Slices: 320, SliceGHz: 6.25},
			Modes:   []events.Mode{{Name: "QPSK", Efficiency: 4, ReachKM: 3000}},
			Domains: []events.Domain{{Name: "south", Capabilities: []string{"defrag"}}},
			Nodes:   []events.Node{{Name: "NO", Lat: new(0.0), Lon: new(10.1), Domain: "south"}, {Name: "1.10"}, {Name: "007"}},
			Links: []events.Link{
				{ID: "x", A: "NO", B: "1.10", KM: 120, Slices: 80, RiskGroups: []string{"duct"}},
				{ID: "y", A: "007", B: "1.10", KM: 120, Slices: 80, RiskGroups: []string{"duct"}},
			},
		},
		Demands: []events.Request{
			{ID: "d2", From: "NO", To: "007", Gbps: 0.3},
			{
				ID: "d1", From: "NO", To: "1.10", Slices: 2, Direction: events.OneWay, Priority: events.High,
				Route: []string{"NO", "1.10"}, FirstSlice: new(0), Pinned: true, Duration: events.Duration(2 * time.Hour),
			},
		},
	}
	formatstest.WantEqual(t, formatstest.Network(t, ownFile, networkfile.Options{DemandScale: 3}), want)

	asJSON, err := json.MarshalIndent(struct {
		events.Network
		Demands []events.Request `json:"demands"`
	}{want.Network, want.Demands}, "", "\t")
	if err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, formatstest.Network(t, string(asJSON), networkfile.Options{}), want)
}

// graphml wraps nodes and edges, whose data may use the keys n, lat, lon, x, y and km.
func graphml(edgeDefault, body string) string {
	return `<graphml><key id="n" attr.name="label"/><key id="lat" attr.name="Latitude"/><key id="lon" attr.name="Longitude"/>` +
		`<key id="km" attr.name="length"/><graph edgedefault="` + edgeDefault + "\">\n" + body + `</graph></graphml>`
}

func node(id string, keysAndValues ...string) string {
	return `<node id="` + id + `">` + data(keysAndValues) + "</node>\n"
}

func edge(a, b string, keysAndValues ...string) string {
	return `<edge source="` + a + `" target="` + b + `">` + data(keysAndValues) + "</edge>\n"
}

func data(keysAndValues []string) (xml string) {
	for i := 0; i < len(keysAndValues); i += 2 {
		xml += `<data key="` + keysAndValues[i] + `">` + keysAndValues[i+1] + `</data>`
	}
	return xml
}

const (
	net2planV1 = `<network><physicalTopology><node name="A"/><node name="B"/>
<link originNodeId="0" destinationNodeId="1" linkLengthInKm="5"/><link originNodeId="1" destinationNodeId="0" linkLengthInKm="5"/>
</physicalTopology><demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="2.5"/></demandSet>
<srgInfo><srg><linkEntry id="1"/></srg></srgInfo></network>`

	net2planV3 = `<network version="3"><node id="7" name="A"/><node id="8" name="B"/>
<layer id="0" name="top"><link id="0" originNodeId="7" destinationNodeId="8" lengthInKm="99"/></layer>
<layer id="1" name="bottom"><link id="0" originNodeId="7" destinationNodeId="8" lengthInKm="5"/><link id="1" originNodeId="8" destinationNodeId="7" lengthInKm="5"/>
<demand id="0" ingressNodeId="7" egressNodeId="8" offeredTraffic="0"/></layer>
<srg id="3"><node id="7"/><link layerId="1" linkId="0"/></srg><srg id="4"><link layerId="0" linkId="0"/></srg>
<layerCoupling upperLayerId="0" upperLayerLinkId="0" lowerLayerId="1" lowerLayerDemandId="0"/></network>`
)

func TestNet2PlanDemandsAreOneWayAndScaled(t *testing.T) {
	formatstest.WantEqual(t, formatstest.Network(t, net2planV1, networkfile.Options{DemandScale: 40}).Demands,
		[]events.Request{{ID: "d1", From: "B", To: "A", Gbps: 100, Direction: events.OneWay}})
}

func TestNet2PlanRiskGroupsFollowTheirLinks(t *testing.T) {
	f := formatstest.Network(t, string(formatstest.Shared(t, "net2plan/example7nodes_ipOverWDM.n2p")), networkfile.Options{})
	groups := map[string]bool{}
	for _, l := range f.Network.Links {
		formatstest.WantEqual(t, len(l.RiskGroups), 1)
		groups[fmt.Sprint(l.RiskGroups)] = true
	}
	formatstest.WantEqual(t, len(groups), 8)
}

func TestWhatIsAssumedGetsOneWarning(t *testing.T) {
	ab := node("A") + node("B")
	// A degree of the equator is 111.2 km.
	placed := node("A", "lat", "0", "lon", "0") + node("B", "lat", "0", "lon", "1")
	for name, c := range map[string]struct {
		content, links string
		warnings       []string
	}{
		"lengths given":   {graphml("undirected", placed+edge("A", "B", "km", "7")), "A B 7", nil},
		"no length":       {graphml("undirected", placed+edge("A", "B")), "A B 222.4", []string{"times 2 (--route-factor)"}},
		"no coordinates":  {graphml("undirected", placed+node("C")+edge("A", "B", "km", "7")+edge("B", "C")), "A B 7; B C 55", []string{"no coordinates for 1 node (C)", "55 km (--default-km)"}},
		"pixels":          {graphml("undirected", node("A", "x", "300", "y", "20")+node("B", "x", "1", "y", "2")+edge("A", "B")), "A B 55", []string{"pixels", "--default-km"}},
		"small drawing":   {graphml("undirected", node("A", "x", "30", "y", "20")+node("B", "x", "1", "y", "2")+edge("A", "B", "km", "7")), "A B 7", []string{"do not fit"}},
		"duplicate names": {graphml("undirected", node("0", "n", "X")+node("1", "n", "X_2")+node("2", "n", "X")+edge("0", "1", "km", "1")+edge("1", "2", "km", "2")), "X X_2 1; X_2 X_3 2", []string{"duplicate names"}},
		"weight":          {graphml("undirected", ab+edge("A", "B", "weight", "7")), "A B 7", []string{"weight as km"}},
		"one-way":         {graphml("directed", ab+edge("A", "B", "km", "7")), "A B 7", []string{"one-way fibre (A to B)"}},
		"unequal fibres":  {graphml("directed", ab+edge("A", "B", "km", "7")+edge("B", "A", "km", "9")), "A B 9", []string{"7 and 9 km"}},
		"parallel fibres": {graphml("directed", ab+edge("A", "B", "km", "7")+edge("A", "B", "km", "9")+edge("B", "A", "km", "9")+edge("B", "A", "km", "7")), "A B 7; A B 9", nil},
		"self-loops":      {"a,b,km\nA,A,1\nA,B,2\nB,B,3", "A B 2", []string{"2 self-loops (A on line 2, B on line 4)"}},
		"zero length":     {"a,b,km\nA,B,0\nB,C,2", "A B 1; B C 2", []string{"zero on 1 link (A – B)"}},
		"islands":         {"a,b,km\nX,Y,1\nA,B,2\nB,C,3", "X Y 1; A B 2; B C 3", []string{"1 island (X with 1 other node)"}},
		"both directions": {"a,b,km\nA,B,1\nB,C,2\nB,A,1\nC,B,2", "A B 1; B C 2", []string{"both directions"}},
		"parallel rows":   {"a,b,km\nA,B,1\nB,C,2\nB,A,3", "A B 1; B C 2; B A 3", []string{"parallel"}},
		"parallel ids":    {"id,a,b,km,srlg\nx,A,B,1,\"p, q\"\ny,B,A,1,", "A B 1 p q; B A 1", nil},
		"wide link":       {"a,b,km,slices\nA,B,1,768", "A B 1", nil},
		"lookalikes":      {"a,b,km\nKiel,Ulm,1\nUlm,KIEL,2", "Kiel Ulm 1; Ulm KIEL 2", []string{`"KIEL" on line 3 and "Kiel"`}},
		"unlisted node":   {"nodes: [Kiel, Ulm]\nlinks:\n- {a: Kiel, b: Ulm, km: 1}\n- {a: Keil, b: Ulm, km: 2}", "Kiel Ulm 1; Keil Ulm 2", []string{`"Keil" on line 4; did you mean "Kiel"?`}},
		"emoji escapes":   {`{"links":[{"a":"\ud83d\ude00","b":"e\u0301","km":1}]}`, "😀 é 1", nil},
		"net2plan 1":      {net2planV1, "A B 5 srg0", nil},
		"net2plan 3":      {net2planV3, "A B 5 srg3", []string{`layer "bottom"`, "nothing to carry"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := formatstest.Network(t, c.content, networkfile.Options{RouteFactor: 2, DefaultKM: 55})
			formatstest.WantEqual(t, formatstest.Links(f), c.links)
			formatstest.WantWarnings(t, f.Warnings, c.warnings...)
		})
	}
}

func TestBadNetworksAreRefusedAtTheirLine(t *testing.T) {
	const link = "links: [{a: A, b: B, km: 1}]\n"
	bomb := "a0: &a0 [x, x]\n"
	for i := 1; i < 40; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [*a%d, *a%d]\n", i, i, i-1, i-1)
	}
	for name, c := range map[string]struct{ content, place, cause string }{
		"unknown key":       {"links:\n- a: A\n  b: B\n  kms: 1", "f:4:", `did you mean "km"?`},
		"unknown section":   {"\nLinks: []", "f:2:", `did you mean "links"?`},
		"unknown in JSON":   {"{\"links\": [\n{\"a\": \"A\",\n\"bb\": 1}]}", "f:3:", `did you mean "b"?`},
		"key twice":         {link + link, "f:2:", "already on line 1"},
		"zero km":           {"links:\n- {a: A, b: B, km: 0}", "f:2:", "km is 0"},
		"zero link slices":  {"links:\n- {a: A, b: B, km: 1, slices: 0}", "f:2:", "slices is 0"},
		"zero grid":         {link + "grid: {slices: 0}", "f:2:", "slices is 0"},
		"half a slice":      {link + "grid: {slices: 1.5}", "f:2:", "whole number"},
		"negative guard":    {link + "grid:\n  guard_slices: -1", "f:3:", "guard_slices is -1"},
		"bad mode":          {link + "modes:\n- {name: m, efficiency: 1}\n- {name: n}", "f:4: efficiency is 0", ""},
		"zero gbps":         {link + "demands: [{from: A, to: B, gbps: 0, slices: 1}]", "f:2:", "gbps is 0"},
		"unknown node":      {link + "demands: [{from: A, to: Bb, gbps: 1}]", "f:2:", `did you mean "B"?`},
		"demand id twice":   {link + "demands:\n- {id: x, from: A, to: B, gbps: 1}\n- {id: x, from: A, to: B, gbps: 1}", "f:4:", "line 3"},
		"node twice":        {link + "nodes:\n- A\n- A", "f:4:", "twice"},
		"off the globe":     {link + "nodes: [{name: A, lat: 91, lon: 0}]", "f:2:", "lat is from"},
		"no links":          {"nodes: [A]", "f:", "no links"},
		"broken YAML":       {"links:\n\t- a: A", "f:2:", "YAML is broken"},
		"broken JSON":       {"{\n\"links\": [}\n", "f:2:", "JSON is broken"},
		"two documents":     {link + "---\n" + link, "f:3:", "second"},
		"alias bomb":        {link + bomb, "f:", "aliases expand"},
		"alias cycle":       {"links: &x [*x]", "f:1:", "alias"},
		"deep JSON":         {`{"links":` + strings.Repeat("[", 500) + strings.Repeat("]", 500) + "}", "f:1:", "nested"},
		"entity bomb":       {"<!DOCTYPE g [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]>\n<graphml>&b;</graphml>", "f:1:", "entities"},
		"deep XML":          {strings.Repeat("<graphml>", 1000), "f:1:", "nested"},
		"cut-off XML":       {"<graphml>\n<graph>", "f:2:", "XML is broken"},
		"other XML":         {"<html/>", "f:1:", "no network"},
		"edge to nowhere":   {graphml("undirected", node("A")+edge("A", "Z")), "f:3:", `"Z"`},
		"id twice":          {graphml("undirected", node("A")+node("A")), "f:3:", "two nodes"},
		"word for a length": {graphml("undirected", node("A")+node("B")+edge("A", "B", "km", "far")), "f:4:", `"far"`},
		"negative km":       {"a,b,km\nA,B,1\nB,C,-1", "f:3:", "km is -1"},
		"huge km":           {"a,b,km\n\nA,B,1e9", "f:3: km is", ""},
		"missing end":       {"a,b,km\nA,,1", "f:2:", "b is missing"},
		"missing column":    {"title\na,km\nA,1", "f:2:", `"b"`},
		"a history":         {"time,action,from,to\n", "f:", "history import"},
		"a workbook":        {"PK\x03\x04", "f:", "workbook"},
		"empty":             {" \n", "f:", "empty"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := networkfile.Read("f", []byte(c.content), networkfile.Options{})
			formatstest.WantInvalid(t, err, c.place, c.cause)
		})
	}
}

func TestBadOptionsNameTheirFlag(t *testing.T) {
	for flag, o := range map[string]networkfile.Options{
		"--demand-scale": {DemandScale: -1}, "--route-factor": {RouteFactor: 0.5}, "--default-km": {DefaultKM: -1}, "--encoding": {Encoding: "morse"},
	} {
		_, err := networkfile.Read("f", []byte("a,b\nA,B"), o)
		formatstest.WantInvalid(t, err, "", flag)
	}
}

func FuzzReadNetwork(f *testing.F) {
	for _, seed := range []string{
		gmlFile, nodeLinkFile, flexNetSimFile, edgeListFile, sndlibFile, sndlibXMLFile, gnpyFile, tapiFile,
		ownFile, net2planV1, net2planV3, `{"links":[{"a":"A","b":"B","km":1}]}`, "Title\nFrom;To;Length (mi)\nA;B;1.200,5\n",
		graphml("directed", node("A", "lat", "1", "lon", "2")+node("B")+edge("A", "B", "km", "1")),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := networkfile.Read("f", content, networkfile.Options{})
		if err != nil {
			formatstest.WantInvalid(t, err, "f:", "")
			return
		}
		formatstest.WantEqual(t, len(file.Network.WithDefaults().Nodes), len(file.Network.Nodes))
		command := events.ImportTopology{Network: file.Network, Demands: file.Demands}
		if err := command.Validate(); err != nil && len(file.Network.Links) > 0 {
			t.Fatal(err)
		}
	})
}
