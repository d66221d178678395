package gnpy_test

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/workbook"
	"flextwin/internal/adapters/formats/networkfile/gnpy"
)

// load reads one of GNPy's own files, which lie beside the repository and not in it.
func load(t *testing.T, name string) *gnpy.Network {
	t.Helper()
	data, err := os.ReadFile("../../../../../../shared/data/gnpy/" + name)
	if err != nil {
		t.Skipf("this test reads ../shared/data: %v", err)
	}
	if workbook.Is(data) {
		return must(gnpy.ReadWorkbook(must(workbook.Read(data))))
	}
	return must(gnpy.ReadJSON(must(document.Parse(string(data)))))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// describe leaves out the uids, and the zeros that GNPy writes for empty cells.
func describe(n *gnpy.Network) (all []string) {
	for _, c := range n.Chains {
		chain := c.From + " to " + c.To
		for _, e := range c.Elements {
			if e.Params["in_voa"] == 0.0 {
				delete(e.Params, "in_voa")
			}
			delete(e.Params, "length")
			chain += fmt.Sprintf("; %s %s %.3f %v", e.Type, e.Variety, e.KM, e.Params)
		}
		all = append(all, chain)
	}
	slices.Sort(all)
	return all
}

func TestWorkbooksGiveTheChainsThatGNPyMakesOfThem(t *testing.T) {
	for _, name := range []string{"testTopology.xls", "CORONET_Global_Topology.xlsx"} {
		base, _, _ := strings.Cut(name, ".")
		got, want := describe(load(t, "tests/data/"+name)), describe(load(t, "tests/data/"+base+"_expected.json"))
		if len(got) != len(want) || len(got) < 30 {
			t.Fatalf("%s: %d chains, want %d", name, len(got), len(want))
		}
		for i := range got {
			if got[i] != want[i] {
				t.Errorf("%s:\ngot  %s\nwant %s", name, got[i], want[i])
			}
		}
	}
}

func TestServiceSheetGivesTheRequestsThatGNPyMakesOfIt(t *testing.T) {
	summary := func(n *gnpy.Network) (all []string) {
		for _, r := range n.Requests {
			all = append(all, fmt.Sprint(r.ID, gnpy.SiteName(r.Source), gnpy.SiteName(r.Destination), r.Gbps, r.Via, r.Bidirectional))
		}
		return all
	}
	got, want := summary(load(t, "tests/data/testTopology.xls")), summary(load(t, "tests/data/testTopology_services_expected.json"))
	if len(got) != 6 || !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

const line = `{"gnpy-network-topology:topology": {"elements": [
{"uid": "roadm A", "type": "Roadm"}, {"uid": "roadm_B", "type": "Roadm"},
{"uid": "f", "type": "Fiber", "params": {"length": "80500", "length_units": "m", "con_in": [null]}},
{"uid": "e", "type": "Edfa", "type_variety": "low", "operational": {"gain_target": "17.5", "delta_p": null}}],
"connections": [{"from_node": "roadm A", "to_node": "f"}, {"from_node": "f", "to_node": "e"},
{"from_node": "e", "to_node": "roadm_B"}]}}`

func TestYANGStyleNumbersAndNulls(t *testing.T) {
	got := must(gnpy.ReadJSON(must(document.Parse(line)))).Chains
	want := []gnpy.Chain{{From: "A", To: "B", Line: 3, Elements: []gnpy.Element{
		{UID: "f", Type: gnpy.Fiber, KM: 80.5, Params: map[string]any{"length": 80500.0, "length_units": "m"}, Line: 3},
		{UID: "e", Type: gnpy.Edfa, Variety: "low", Params: map[string]any{"gain_target": 17.5}, Line: 4},
	}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestBrokenChainsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{`"to_node": "roadm_B"`, `"to_node": "f"`, "two connections lead to"},
		{`"to_node": "roadm_B"`, `"to_node": "C"`, `no element has the uid "C"`},
		{`"from_node": "e"`, `"from_node": "f"`, "only a ROADM can branch"},
		{`"uid": "e"`, `"uid": "f"`, "also has the uid"},
		{`"m"`, `"mi"`, "use km or m"},
	} {
		_, err := gnpy.ReadJSON(must(document.Parse(strings.Replace(line, c[0], c[1], 1))))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %s", c[1], err, c[2])
		}
	}
}
