package networkfile_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/networkfile"
)

func TestLinesAndEquipmentReadBackEqual(t *testing.T) {
	const folder = "../../../../../shared/data/gnpy/example-data/"
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("this test reads ../shared/data: %v", err)
	}
	for network, equipment := range map[string]string{
		"meshTopologyExampleV2.xls": "eqpt_config.json", "Sweden_OpenROADMv5_example_network.json": "eqpt_config_openroadm_ver5.json",
	} {
		file, err := networkfile.LoadOptical(folder+network, folder+equipment, networkfile.Options{})
		if err != nil || len(file.Network.Links[0].Lines) != 2 || len(file.Network.Equipment.Amplifiers) < 5 {
			t.Fatalf("%s: %v", network, err)
		}
		written, _ := json.Marshal(file.Network)
		back, err := networkfile.Read("own.json", written, networkfile.Options{})
		if err != nil || !reflect.DeepEqual(back.Network, file.Network) {
			t.Errorf("%s does not read back equal: %v", network, err)
		}
	}
}

func TestEquipmentFaultsAndGapsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		`{"Edfa": [{"type_variety": "a", "gain_min": 8, "gain_flatmax": 16, "p_max": 20, "nf_min": 6}]}`:    `e:1: "a" has no nf_max`,
		`{"Edfa": [{"type_variety": "a", "type_def": "magic"}]}`:                                            `unknown type_def "magic"`,
		`{"Edfa": [{"type_variety": "a", "type_def": "dual_stage", "preamp_variety": "a"}]}`:                "needs two stages",
		`{"Edfa": [{"type_variety": "a", "type_def": "advanced_model", "advanced_config_from_json": "x"}]}`: "cannot read the noise file",
		`{"SI": [{"baud_rate": "fast"}]}`:                                                                   "a plain number",
		"load: {spacing_ghz: 50, gbaud: 64}":                                                                "gbaud is 64",
		"design: {max_span: 100}":                                                                           "max_span_km",
		"fibres: [{name: DSF, dispersion_ps_nm_km: 0, area_um2: 50}]":                                       "dispersion_ps_nm_km is 0",
		"links: []": "no equipment file",
	} {
		name := filepath.Join(t.TempDir(), "e")
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		_, said, err := networkfile.LoadEquipment(name, "")
		if err != nil {
			said = []string{err.Error()}
		}
		if !strings.Contains(strings.Join(said, "\n"), want) {
			t.Errorf("%s: got %q, want %s", content, said, want)
		}
	}
}

func TestALinkMustBeAsLongAsItsLine(t *testing.T) {
	_, err := networkfile.Read("n.yaml", []byte("links:\n- {a: A, b: B, km: 100, lines: [{from: A, elements: [{kind: fibre, km: 80}]}]}"), networkfile.Options{})
	if err == nil || !strings.Contains(err.Error(), "n.yaml:2: the link is 100 km long") {
		t.Errorf("got %v", err)
	}
}
