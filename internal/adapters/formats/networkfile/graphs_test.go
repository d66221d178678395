package networkfile_test

import (
	"fmt"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

const (
	gmlFile = `Creator "yFiles" # drawn
graph [ directed 1
  node [ id 7 label "K&#246;ln [west]" ]
  node [ id 9 label "Ulm" ]
  edge [ source 7 target 9 length 400.5 ]
  edge [ source 9 target 7 length 400.5 ]
]`
	nodeLinkFile   = `{"graph": {"demands": {"a": {"b": 40}}}, "nodes": [{"id": "a", "name": "A"}, {"id": "b"}], "edges": [{"source": "a", "target": "b", "dist": 5}]}`
	flexNetSimFile = `{"nodes": [{"id": 0}, {"id": 1}], "links": [{"src": 0, "dst": 1, "length": 9, "slots": {"L": 480, "C": 344}}, {"src": 1, "dst": 0, "length": 9, "slots": 344}]}`
	edgeListFile   = "# a ring\n3 3\n0 1\n1 2\n2 0\n"
	sndlibFile     = `?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  A ( 10.0 50.0 )
  B ( 10.0 51.0 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )
)
DEMANDS (
  D1 ( A B ) 1 2500.0 UNLIMITED
)
`
	sndlibXMLFile = `<network><networkStructure><nodes coordinatesType="pixel">
<node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"><coordinates><x>3</x><y>4</y></coordinates></node></nodes>
<links><link id="L"><source>A</source><target>B</target></link></links></networkStructure></network>`
	gnpyFile = `{"elements": [{"uid": "roadm A", "type": "Roadm"}, {"uid": "roadm B", "type": "Roadm"}, {"uid": "t1", "type": "Transceiver"},
{"uid": "f", "type": "Fiber", "params": {"length": 80}}],
"connections": [{"from_node": "roadm A", "to_node": "f"}, {"from_node": "f", "to_node": "roadm B"}, {"from_node": "t1", "to_node": "roadm A"}]}`
	tapiFile = `{"tapi-topology:topology": [{"uuid": "t", "node": [{"uuid": "a", "name": [{"value-name": "NODE_NAME", "value": "A"}]}, {"uuid": "b"}], "link": [
{"direction": "UNIDIRECTIONAL", "node-edge-point": [{"node-uuid": "a"}, {"node-uuid": "b"}]},
{"direction": "UNIDIRECTIONAL", "node-edge-point": ["/context/topology/t/node/b/owned-node-edge-point/1", {"node-uuid": "a"}]},
{"node-edge-point": [{"node-uuid": "a"}, {"node-uuid": "elsewhere"}]}]}]}`
)

func TestOtherToolsFiles(t *testing.T) {
	for _, c := range []struct {
		content, format, links, demands string
		warnings                        []string
	}{
		{gmlFile, "gml", "Köln [west] Ulm 400.5", "", nil},
		{nodeLinkFile, "node-link", "A b 5", "A b 40", []string{"both ways"}},
		{`{"nodes": [{"id": "x"}, {"id": "y"}], "links": [{"source": 1, "target": 0, "km": 2}]}`, "node-link", "y x 2", "", []string{"places in the list"}},
		{`{"nodes": [{"id": 1}, {"id": 0}], "links": [{"source": 0, "target": 1, "km": 2}]}`, "node-link", "0 1 2", "", nil},
		{`{"nodes": [{"name": "A"}, {"name": "A"}], "links": [{"source": 0, "target": 1, "km": 2}]}`, "node-link", "A A_2 2", "", []string{"duplicate names"}},
		{flexNetSimFile, "flexnetsim", "0 1 9", "", []string{"several bands"}},
		{edgeListFile, "edge-list", "0 1 100; 1 2 100; 2 0 100", "", []string{"took 100 km"}},
		{"1 2\n2 3\n3 1\n", "edge-list", "1 2 100; 2 3 100; 3 1 100", "", []string{"took 100 km"}},
		{"0.000e+00 1.000e+00 2.5e+00\n1.0 2.0 7\n", "edge-list", "0 1 2.5; 1 2 7", "", nil},
		{"0;1;2,5\n1;2;7\n", "edge-list", "0 1 2.5; 1 2 7", "", nil},
		{"New York\tBoston\t350,5\n", "edge-list", "New York Boston 350.5", "", nil},
		{"3\n3\n1 2 10\n", "edge-list", "1 2 10", "", []string{"counts 3 nodes", "cut short"}},
		{"0 1 5\n1 0 7\n1 2 4\n", "edge-list", "0 1 7; 1 2 4", "", []string{"both directions", "took the longer", "no fibre back"}},
		{sndlibFile, "sndlib", "A B 133.4", "A B 2.5", []string{"both ways", "great circle"}},
		{sndlibXMLFile, "sndlib-xml", "A B 100", "", []string{"pixels", "took 100 km"}},
		{gnpyFile, "gnpy", "A B 80", "", []string{"no fibre back"}},
		{tapiFile, "tapi", "A b 100", "", []string{"not two nodes", "took 100 km"}},
	} {
		file := formatstest.Network(t, c.content, networkfile.Options{})
		formatstest.WantEqual(t, []string{file.Format, formatstest.Links(file), formatstest.Demands(file)}, []string{c.format, c.links, c.demands})
		formatstest.WantWarnings(t, file.Warnings, c.warnings...)
	}
	formatstest.WantEqual(t, formatstest.Network(t, flexNetSimFile, networkfile.Options{}).Network.Grid.Slices, 344)
}

func TestFaultsInOtherToolsFilesHaveTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{strings.TrimSuffix(gmlFile, "]"), "f:2:", "never closed"},
		{strings.Replace(gmlFile, "target 9", "target 8", 1), "f:5:", `no node has the id "8"`},
		{"graph [" + strings.Repeat(" a [", 100_000), "f:1:", "nested more than"},
		{strings.Replace(nodeLinkFile, `"dist": 5`, `"dist": "far"`, 1), "f:1:", "plain number"},
		{strings.Replace(gnpyFile, `"length": 80`, `"length": 80, "loss_coef": "0,25"`, 1), "f:2:", `loss_coef is "0,25"`},
		{"0 1 5\n1 2 1,200\n", "f:2:", "write a number"},
		{strings.Replace(sndlibFile, "L1 ( A B )", "L1 ( A C )", 1), "f:10:", `no node has the id "C"`},
		{strings.TrimSuffix(sndlibFile, ")\n"), "f:12:", "never closed"},
	} {
		_, err := networkfile.Read("f", []byte(c[0]), networkfile.Options{})
		formatstest.WantInvalid(t, err, c[1], c[2])
	}
}

// ring writes a ring of n nodes in each format that has a parser of ours.
func ring(n int) map[string]string {
	each := func(format, separator string) string {
		entries := make([]string, n)
		for i := range entries {
			entries[i] = strings.NewReplacer("$a", fmt.Sprint(i), "$b", fmt.Sprint((i+1)%n)).Replace(format)
		}
		return strings.Join(entries, separator)
	}
	return map[string]string{
		"gml":        "graph [\n" + each("node [ id $a ] edge [ source $a target $b ]", "\n") + "]",
		"graphml":    "<graphml><graph>" + each(`<node id="$a"/><edge source="$a" target="$b"/>`, "\n") + "</graph></graphml>",
		"node-link":  `{"nodes": [` + each(`{"id": $a}`, ",\n") + `], "links": [` + each(`{"source": $a, "target": $b}`, ",\n") + "]}",
		"edge-list":  each("$a $b 10", "\n"),
		"link-table": "a,b,km\n" + each("$a,$b,10", "\n"),
		"flextwin":   "links:\n" + each("- {a: $a, b: $b, km: 10}", "\n"),
		"sndlib":     "NODES (\n" + each("$a", "\n") + "\n)\nLINKS (\n" + each("L$a ( $a $b )", "\n") + "\n)",
		"net2plan":   "<network>" + each(`<node id="$a"/><link id="l$a" originNodeId="$a" destinationNodeId="$b"/>`, "\n") + "</network>",
		"tapi": `{"uuid": "t", "node": [` + each(`{"uuid": "$a"}`, ",\n") + `], "link": [` +
			each(`{"node-edge-point": [{"node-uuid": "$a"}, {"node-uuid": "$b"}]}`, ",\n") + "]}",
		"gnpy": `{"elements": [` + each(`{"uid": "$a", "type": "Roadm"}, {"uid": "f$a", "type": "Fiber", "params": {"length": 80}}`, ",\n") +
			`], "connections": [` + each(`{"from_node": "$a", "to_node": "f$a"}, {"from_node": "f$a", "to_node": "$b"}`, ",\n") + "]}",
	}
}

// BenchmarkReadNetwork shows whether time and memory are linear: the second size is ten times the first.
func BenchmarkReadNetwork(b *testing.B) {
	sizes := []int{2000, 20_000}
	rings := []map[string]string{ring(sizes[0]), ring(sizes[1])}
	for format := range rings[0] {
		for i, n := range sizes {
			b.Run(fmt.Sprintf("%s/%d", format, n), func(b *testing.B) {
				data := []byte(rings[i][format])
				b.SetBytes(int64(len(data)))
				b.ReportAllocs()
				for b.Loop() {
					if file, err := networkfile.Read("f", data, networkfile.Options{}); err != nil || file.Format != format || len(file.Network.Links) != n {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
