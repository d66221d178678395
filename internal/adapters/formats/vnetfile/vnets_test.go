package vnetfile_test

import (
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/twintest"
)

func TestVirtualNetworksInEveryForm(t *testing.T) {
	const one = `{id: 7, kind: Transparent, links: [{from: A, to: B, slices: 2}, {from: B, to: C, gbps: 100}]}`
	want := events.VirtualRequest{ID: "7", VirtualNetwork: events.VirtualNetwork{Kind: events.Transparent, Links: []events.VirtualLink{
		{From: "A", To: "B", Slices: 2}, {From: "B", To: "C", Gbps: 100},
	}}}
	for _, content := range []string{one, "\ufeff- " + one + "\r\n", "networks:\n  - " + one} {
		networks, _, err := vnetfile.Read("v.yaml", []byte(content), "")
		twintest.Must(t, err)
		twintest.Same(t, "networks", len(networks), 1)
		twintest.Same(t, content, networks[0].VirtualRequest, want)
	}
}

func TestVirtualNetworksInACodePage(t *testing.T) {
	networks, _, err := vnetfile.Read("v.yaml", []byte("{kind: opaque, links: [{from: \xce\xec\xf1\xea, to: B, slices: 1}]}"), "cp1251")
	twintest.Must(t, err)
	twintest.Same(t, "from", networks[0].Links[0].From, "Омск")
}

func TestVirtualNetworkFaultsHaveTheirLine(t *testing.T) {
	const links = "links:\n- {from: A, to: B, slices: 1}\n"
	for content, want := range map[string]string{
		"id: v\nkind: clear\n" + links:                                       `v.yaml:2: kind is "clear"`,
		"kind: opaque\n" + links + "- {from: A, to: A, slices: 1}":           `v.yaml:4: links[1]: from and to are both "A"`,
		"kind: opaque\n" + links + "- {from: A, to: C}":                      `v.yaml:4: links[1]: give gbps or slices`,
		"kind: opaque\n" + links + "- {from: A, to: C, slice: 1}":            `v.yaml:4: unknown key "slice"`,
		"kind: opaque\nweight: 0\n" + links:                                  `v.yaml:2: weight is 0`,
		"- {id: v, kind: opaque, links: {from: A, to: B, gbps: 1}}\n- id: v": `v.yaml:2: the id "v" is already on line 1`,
		"networks: []": `v.yaml: the file holds no virtual network`,
	} {
		if _, _, err := vnetfile.Read("v.yaml", []byte(content), ""); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestInfrastructures(t *testing.T) {
	g := topology.New(twintest.Triangle())
	const good = "data_centres: [A, C]\ninfrastructures:\n- nodes:\n  - {name: x, cpu_ghz: 1.2, cores: 2}\n  - {name: y, storage_gb: 5, memory_gb: 3}\n  links:\n  - {from: y, to: x}\n"
	file, err := vnetfile.ReadInfrastructures("i.yaml", []byte(good), "", g)
	twintest.Must(t, err)
	twintest.Same(t, "infrastructures", file.Infrastructures, []dovip.Infrastructure{{
		Nodes: []dovip.IT{{1.2, 0, 0, 2}, {0, 5, 3, 0}}, Links: []dovip.Link{{From: 1, To: 0, Slices: 1}},
	}})
	for _, c := range [][3]string{
		{"[A, C]", "[A, Z]", `i.yaml:1: unknown node "Z"`},
		{"[A, C]", "[A, A]", `i.yaml:1: the data centre "A" is listed twice`},
		{"[A, C]", "[A]", `i.yaml:3: the infrastructure has 2 nodes`},
		{"cores: 2", "cores: -2", `i.yaml:4: cores is -2`},
		{"name: y", "name: x", `i.yaml:5: node "x" is listed twice`},
		{"to: x", "to: z", `i.yaml:7: the infrastructure has no node "z"`},
		{"to: x", "to: x, slices: 9999", `i.yaml:7: slices is 9999`},
	} {
		if _, err := vnetfile.ReadInfrastructures("i.yaml", []byte(strings.Replace(good, c[0], c[1], 1)), "", g); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}
