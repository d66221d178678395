package formats_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/formats/vnetfile"
)

const mostLinks = 100_000

// spelling is how a format writes a network. A node is given its number, and a link those of its ends.
type spelling struct {
	name, head, node, between, link, tail string
	// fibres is set where only all of the file tells whether two records are one link.
	fibres bool
}

var spellings = []spelling{
	{name: "link table", head: "a,b,km\n", link: "n%d,n%d,5\n,,\n# a note\n", fibres: true},
	{name: "plain list", link: "n%d n%d 5\n", fibres: true},
	{name: "YAML", head: "nodes:\n", node: "- n%d\n", between: "links:\n", link: "- a: n%d\n  b: n%d\n  km: 5\n"},
	{name: "YAML in brackets", head: "nodes: [", node: "n%d, ", between: "]\nlinks:\n", link: "  - {a: n%d, b: n%d, km: 5}\n"},
	{name: "JSON", head: `{"nodes":[`, node: `"n%d",`, between: `"x"],"links":[`, link: `{"a":"n%d","b":"n%d"},`, tail: `{"a":"x","b":"x"}]}`},
	{name: "node-link", head: `{"directed":false,"nodes":[`, node: `{"id":%d},`, between: `{"id":"x"}],"edges":[`, link: `{"source":%d,"target":%d},`, tail: `{"source":0,"target":0}]}`},
	{name: "GML", head: "graph [ directed 0 ", node: "node [ id %d ] ", link: `edge [ source %d target %d label "] edge [" ] `, tail: "]"},
	{name: "GraphML", head: `<graphml><graph edgedefault="undirected">`, node: `<node id="%d"/>`, link: `<edge source="%d" target='%d'><!-- <edge> --></edge>`, tail: "</graph></graphml>"},
	{name: "SNDlib", head: "NODES (\n", node: " n%d\n", between: ")\nLINKS (\n", link: " L ( n%d n%d )\n", tail: ")\n", fibres: true},
	{name: "Net2Plan", head: "<network>", node: `<node id="%d"/>`, between: "<layer>", link: `<link originNodeId="%d" destinationNodeId="%d"/>`, tail: "</layer></network>", fibres: true},
	{
		name: "T-API", head: `{"uuid":"t","node":[`, node: `{"uuid":"%d"},`, between: `{"uuid":"x"}],"link":[`,
		link: `{"node-edge-point":["%d","%d"]},`, tail: "{}]}", fibres: true,
	},
	{
		name: "GNPy", head: `{"elements":[`, node: `{"uid":"%d","type":"Roadm"},`, between: `{"uid":"x","type":"Fused"}],"connections":[`,
		link: `{"from_node":"%d","to_node":"%d"},`, tail: `{"from_node":"x","to_node":"0"}]}`, fibres: true,
	},
}

// write joins each node to the next, then to the one after, and so on. Some spellings add a node and a loop.
func (s spelling) write(nodes, links int) []byte {
	out := []byte(s.head)
	for i := 0; s.node != "" && i < nodes; i++ {
		out = fmt.Appendf(out, s.node, i)
	}
	out = append(out, s.between...)
	for i := range links {
		out = fmt.Appendf(out, s.link, i%nodes, (i+1+i/nodes)%nodes)
	}
	return append(out, s.tail...)
}

// allocated returns the megabytes that some work allocates in all.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return (after.TotalAlloc - before.TotalAlloc) >> 20
}

func TestANetworkIsCountedWithoutBeingKept(t *testing.T) {
	for _, s := range spellings {
		t.Run(s.name, func(t *testing.T) {
			if err := networkfile.Count("f", bytes.NewReader(s.write(events.MaxNodes-1, mostLinks)), ""); err != nil {
				t.Errorf("the largest network: %v", err)
			}
			past := map[string][]byte{"too many links": s.write(1000, mostLinks+1)}
			if s.fibres {
				past["too many links"] = s.write(1000, 3*mostLinks)
			}
			if s.node != "" {
				past["too many nodes"] = s.write(events.MaxNodes+1, 1)
			}
			for cause, file := range past {
				var err error
				r := bytes.NewReader(file)
				if mb := allocated(func() { err = networkfile.Count("f", r, "") }); mb > 8 {
					t.Errorf("%s: counting took %d MB", cause, mb)
				}
				formatstest.WantInvalid(t, err, "f", cause+": the limits of a network are 20000 nodes and 100000 links")
				if s.fibres && cause == "too many links" && r.Len() == 0 {
					t.Error("the whole file was read")
				}
			}
		})
	}
}

func TestTheLargestNetworkIsRead(t *testing.T) {
	exported, err := networkfile.FindExportFormat("yaml")
	if err != nil {
		t.Fatal(err)
	}
	// Each link is listed once in each direction.
	fibres := spelling{head: "a,b,km\n", link: "n%[1]d,n%[2]d,5\nn%[2]d,n%[1]d,5\n"}
	want := formatstest.Network(t, string(fibres.write(events.MaxNodes, mostLinks)), networkfile.Options{}).Network
	formatstest.WantEqual(t, []int{len(want.Nodes), len(want.Links)}, []int{events.MaxNodes, mostLinks})
	written, err := exported.Write(want)
	if err != nil {
		t.Fatal(err)
	}
	got := formatstest.Network(t, string(written), networkfile.Options{}).Network
	if len(got.Links) != mostLinks || got.Links[mostLinks-1].B != want.Links[mostLinks-1].B {
		t.Errorf("its export reads back with %d links", len(got.Links))
	}
}

func workbookOf(rows string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="s" id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Target="s.xml"/></Relationships>`,
		"xl/s.xml":                   "<worksheet>" + rows + "</worksheet>",
	} {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name}) // a Buffer does not fail
		_, _ = io.WriteString(part, content)
	}
	_ = archive.Close()
	return file.Bytes()
}

func TestWhatIsPastALimitIsRefusedInLittleMemory(t *testing.T) {
	table := spelling{head: "a,b,km\n", link: "n%d,n%d,5\n"}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(table.write(1000, 3*mostLinks))
	sheet := spelling{head: "<row><c><v>a</v></c><c><v>b</v></c></row>", link: "<row><c><v>%d</v></c><c><v>%d</v></c></row>"}
	bomb := "links: []\n#" + strings.Repeat(" ", 2<<20) + "\na0: &a0 [x,x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d,*a%[2]d]\n", i+1, i)
	}
	for _, c := range []struct{ name, file, cause string }{
		{"a long table", string(table.write(1000, 5*mostLinks)), "too many links"},
		{"a long table in UTF-16", string(wide), "too many links"},
		{"a new node in every row", string(table.write(mostLinks, mostLinks)), "too many nodes"},
		{"a long sheet", string(workbookOf(string(sheet.write(1000, 3*mostLinks)))), "too many links"},
		{"a deep sheet", string(workbookOf("<row><c>" + strings.Repeat("<a>", 1<<20))), "nested more than 100"},
		{"a wide row", "a,b,km\nA,B,1" + strings.Repeat(",", 4<<20), "the limit is 100000"},
		{"aliases in a large file", bomb, "aliases expand"},
		{"an alias in a long list that holds it", "links: &x [" + strings.Repeat("*x, ", 20_000) + "]", "holds itself"},
		{"deep YAML", "links: " + strings.Repeat("[", 4<<20), "nested more than 100"},
		{"dense YAML", "links: []\nx: [" + strings.Repeat("0,", 3_000_001) + "]", "too many values"},
	} {
		var err error
		if mb := allocated(func() { _, err = networkfile.Read("f", []byte(c.file), networkfile.Options{}) }); mb > 64 {
			t.Errorf("%s took %d MB", c.name, mb)
		}
		formatstest.WantInvalid(t, err, "f", c.cause)
	}
}

func TestPairsOfFibresCountAsLinks(t *testing.T) {
	cables := spelling{head: "links:\n", link: "- {a: n%d, b: n%d, fibres: 64}\n"}
	_, err := networkfile.Read("f", cables.write(100, 4000), networkfile.Options{})
	formatstest.WantInvalid(t, err, "f:1564:", "too many links")
	formatstest.WantInvalid(t, networkfile.Count("f", bytes.NewReader(cables.write(100, 4000)), ""), "f:1564:", "too many links")
}

func TestAFaultDeepInLongYAMLHasItsLine(t *testing.T) {
	long := "x: &far {km: 7}\nlinks:\n" + strings.Repeat("  - {a: A, b: B, <<: *far}\n", 5000)
	rest := strings.Repeat("  - {a: A, b: B}\n", 5000)
	for line, cause := range map[string]string{"  - {a: A, a: B}\n": "already on line 5003", "  - {a: *near}\n": "unknown anchor", "  - a: b: c\n": "YAML is broken"} {
		_, err := networkfile.Read("f", []byte(long+line+rest), networkfile.Options{})
		formatstest.WantInvalid(t, err, "f:5003:", cause)
	}
}

func TestAVirtualNetworkIsCountedToo(t *testing.T) {
	file := func(networks, links int) []byte {
		return []byte("networks:\n" + strings.Repeat("- kind: opaque\n  links:\n"+strings.Repeat("  - {from: A, to: B, gbps: 1}\n", links), networks))
	}
	for _, size := range [][2]int{{1, 256}, {1000, 1}} {
		if networks, _, err := vnetfile.Read("f", file(size[0], size[1]), ""); len(networks) != size[0] {
			t.Errorf("%d networks of %d links: %v", size[0], size[1], err)
		}
	}
	var err error
	long := file(1, 200_000)
	if mb := allocated(func() { _, _, err = vnetfile.Read("f", long, "") }); mb > 1 {
		t.Errorf("the refusal took %d MB", mb)
	}
	formatstest.WantInvalid(t, err, "f:260:", "from 1 to 256 links")
	formatstest.WantInvalid(t, vnetfile.Count("f", strings.NewReader("["+strings.Repeat("0,", 200_000)), ""), "f:1:", "no virtual networks")
	if err := vnetfile.Count("f", strings.NewReader("["+strings.Repeat("{kind: opaque,links: {from: a,to: b,gbps: 1}},", 200_000)), ""); err != nil {
		t.Error(err)
	}
}

func TestAFaultAtTheEndOfALongHistoryIsFoundBeforeItsRowsAreKept(t *testing.T) {
	const rows = 260_000
	file := []byte("time,action,id\n" + strings.Repeat("1770000000,remove,s\n", rows) + "1770000000,remove," + strings.Repeat("s", 201))
	var err error
	// A row that is kept takes some 350 bytes.
	if mb := allocated(func() { _, err = historyfile.Read("f", file, historyfile.Options{}) }); mb > rows*200>>20 {
		t.Errorf("the refusal took %d MB", mb)
	}
	formatstest.WantInvalid(t, err, "f:260002:", "longer than 200 bytes")
}

func TestTimesAndDurationsInFilesAreOutOfRange(t *testing.T) {
	for _, row := range []string{
		"9999-01-01T00:00:00Z,1h", "10000-01-01T00:00:00Z,1h", "253402300799,1h",
		"1770000000,200000d", "1770000000,3000000:00:00", "1770000000,200000 days",
	} {
		_, err := historyfile.Read("f", []byte("time,duration,action,id,from,to,gbps\n"+row+",add,s,A,B,1\n"), historyfile.Options{})
		formatstest.WantInvalid(t, err, "f:2:", "is out of range: a")
	}
	for _, terms := range []string{"duration: 200000d", "duration: 1h, start: 10000-01-01T00:00:00Z", "duration: 1h, start: 9999-01-01T00:00:00Z"} {
		_, err := networkfile.Read("f", []byte("links: [{a: A, b: B}]\ndemands: [{from: A, to: B, gbps: 1, "+terms+"}]"), networkfile.Options{})
		formatstest.WantInvalid(t, err, "f:2:", "is out of range: a")
	}
}

func TestNodesThatOnlyLinksNameAreCounted(t *testing.T) {
	for _, s := range []spelling{
		{name: "YAML", head: "links:\n", link: "- a: n%d\n  b: 'n%d'\n"},
		{name: "JSON", head: `{"links":[`, link: `{"a":"é %d","b":"é %d"},`, tail: "]}"},
		{name: "link table", head: "A title\nkm;to;from\nkm;-;-\n", link: "5;\"n;%d\"; \"n;%d\"\nkm;to;from\n5;Total;\n"},
		{name: "plain list", head: "70000 80000\n", link: "%d.0 %d 5\n"},
	} {
		t.Run(s.name, func(t *testing.T) {
			if err := networkfile.Count("f", bytes.NewReader(s.write(events.MaxNodes, events.MaxNodes)), ""); err != nil {
				t.Errorf("the most nodes: %v", err)
			}
			r := bytes.NewReader(s.write(events.MaxNodes+1, 2*events.MaxNodes))
			formatstest.WantInvalid(t, networkfile.Count("f", r, ""), "f:", "too many nodes")
			if r.Len() == 0 {
				t.Error("the whole file was read")
			}
		})
	}
}

func TestANodeCountsOnceHoweverItIsSpelt(t *testing.T) {
	listed := spelling{head: "nodes:\n- é a\n", node: "- n%d\n", between: "links:\n"}.write(events.MaxNodes-1, 0)
	for _, same := range []string{"é a", "e\u0301 a", `"\u00e9 a"`, "' é a '", "é\n    a", "é\u00a0a", "é a # a note"} {
		if err := networkfile.Count("f", bytes.NewReader(fmt.Appendf(listed, "- a: n0\n  b: %s\n", same)), ""); err != nil {
			t.Errorf("%q: %v", same, err)
		}
	}
	formatstest.WantInvalid(t, networkfile.Count("f", bytes.NewReader(append(listed, "- {a: n0, b: new}"...)), ""), "f:20003:", "too many nodes")
}

func TestNamesAndSlicesAreCounted(t *testing.T) {
	for _, limit := range []struct {
		within, past, cause string
		files               []string
	}{
		{strings.Repeat("e\u0301", 100), strings.Repeat("é", 100) + "x", "longer than 200 bytes", []string{
			"links:\n- {a: A, b: %s}",
			"links: [{a: A, b: B}]\nname: %s",
			"links: [{a: A, b: B}]\nnodes: [%s]",
			"nodes:\n- name: %s\nlinks: [{a: A, b: B}]",
			"links:\n- {a: A, b: B, risk_groups: [x, %s]}",
			"links: [{a: A, b: B}]\ndemands: [{id: %s, from: A, to: B, gbps: 1}]",
			"a,b,km\nA,%s,5",
			"A B 5\nA %s 5",
			"{\"nodes\": [{\"id\": 0},\n{\"id\": 1, \"name\": \"%s\"}], \"links\": [{\"source\": 0, \"target\": 1}]}",
			"graph [ node [ id 0 ]\nnode [ id 1 label \"%s\" ] edge [ source 0 target 1 ] ]",
			"NODES (\n%s ( 1 2 )\n)",
			"<network>\n<node id='0' name='%s'/></network>",
			"<network><networkStructure><nodes>\n<node id='%s'/></nodes></networkStructure></network>",
		}},
		{strings.Repeat("x", 416), strings.Repeat("x", 417), "longer than 416 bytes", []string{"links:\n- {a: A, b: B, id: %s}", "a,b,id\nA,B,%s"}},
		{"16384", "16385", "from 1 to 16384", []string{
			"links: [{a: A, b: B}]\ngrid: {slices: %s}",
			"links:\n- {a: A, b: B, slices: %s}",
			"a,b,slots\nA,B,%s",
			"{\"nodes\": [{\"id\": 0}, {\"id\": 1}],\n\"links\": [{\"slots\": %s, \"src\": 0, \"dst\": 1}]}",
		}},
	} {
		for _, file := range limit.files {
			if err := networkfile.Count("f", strings.NewReader(fmt.Sprintf(file, limit.within)), ""); err != nil {
				t.Errorf("%s: %v", file, err)
			}
			formatstest.WantInvalid(t, networkfile.Count("f", strings.NewReader(fmt.Sprintf(file, limit.past)), ""), "f:2:", limit.cause)
		}
	}
}

func TestAGraphsOtherAttributesAreNotCounted(t *testing.T) {
	file := fmt.Sprintf(`{"name": %q, "nodes": [{"id": 0, "name": %[1]q, "label": "A"}, {"id": 1}],
		"links": [{"a": %[1]q, "slices": 99999, "slots": 99999, "source": 0, "target": 1}]}`, strings.Repeat("x", 300))
	formatstest.WantEqual(t, formatstest.Network(t, file, networkfile.Options{}).Network.Nodes[0].Name, "A")
}
