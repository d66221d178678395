package networkfile_test

import (
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func TestDemandsInASecondFile(t *testing.T) {
	for content, want := range map[string]string{
		"Source;Target;Rate (Tb/s);Path\nkiel;Bad Tölz;0,4;Kiel-Neu-Ulm-Bad Tölz\n":            "Kiel Bad Tölz 400 Kiel>Neu-Ulm>Bad Tölz",
		"March\n\nMb/s,Kiel,Neu-Ulm,Total\nKiel,x,500,500\nNeu-Ulm,250,,250\nTotal,250,500,\n": "Kiel Neu-Ulm 0.5 one-way; Neu-Ulm Kiel 0.25 one-way",
		"\tKIEL\tNEU ULM\nKiel\t\t10\nNeu-Ulm\n":                                               "Kiel Neu-Ulm 10",
		"0 1 0\n0 0 2\n0 3 0\n":                                                                "Kiel Neu-Ulm 1 one-way; Neu-Ulm Bad Tölz 2 one-way; Bad Tölz Neu-Ulm 3 one-way",
		",1,2,3\n1,0,0,5\n2,0,0,0\n3,6,0,0\n":                                                  "Kiel Bad Tölz 5 one-way; Bad Tölz Kiel 6 one-way",
		"kb/s,Kiel,Neu-Ulm\nKiel,0,5000000\nNeu-Ulm,0,0\n":                                     "Kiel Neu-Ulm 5",
		"demands: [{from: Kiel, to: Neu-Ulm, gbps: 7}]":                                        "Kiel Neu-Ulm 7",
	} {
		file := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{})
		if err := file.ReadDemands("d", []byte(content), networkfile.Options{}); err != nil {
			t.Errorf("%q: %v", content, err)
		}
		formatstest.WantEqual(t, formatstest.Demands(file), want)
	}
	for _, c := range [][3]string{
		{"from,to,gbps\nKiel,Ulm,1\n", "d:2:", `did you mean "Neu-Ulm"`},
		{"0 1\n1 0\n", "d:", "2 rows, and the network 3 nodes"},
		{",Kiel,Neu-Ulm\nKiel,0,much\nNeu-Ulm,1,0\n", "d:2:", "write a number"},
		{",Kiel,Neu-Ulm\nKiel,0,-4\nNeu-Ulm,1,0\n", "d:2:", "above zero"},
	} {
		formatstest.WantInvalid(t, formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{}).ReadDemands("d", []byte(c[0]), networkfile.Options{}), c[1], c[2])
	}
}

func TestDestinationsInASecondFileTakeTheNetworksNames(t *testing.T) {
	file := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{})
	if err := file.ReadDemands("d", []byte("demands: [{from: kiel, destinations: [neu ulm, BAD TÖLZ], gbps: 7}]"), networkfile.Options{}); err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, file.Demands[0].Destinations, []string{"Neu-Ulm", "Bad Tölz"})
}

func TestRealDemandFilesFindTheirNetworks(t *testing.T) {
	for _, c := range []struct {
		network, demands, second string
		count                    int
	}{
		{"net2plan/NSFNet_N14_E42_complete.n2p", "net2plan/trafficMatrix-NSFNet.n2p", "Seattle (WA) San Diego (CA)", 182},
		{"gnpy/example-data/meshTopologyExampleV2.json", "gnpy/example-data/meshTopologyExampleV2_services.json", "200 one-way Brest_KLA>Lannion_CAS>Lorient_KMA>Vannes_KBE", 8},
	} {
		file := formatstest.Network(t, string(formatstest.Shared(t, c.network)), networkfile.Options{})
		if err := file.ReadDemands("d", formatstest.Shared(t, c.demands), networkfile.Options{}); err != nil {
			t.Fatal(err)
		}
		if got := strings.Split(formatstest.Demands(file), "; "); len(got) != c.count || !strings.Contains(got[1], c.second) {
			t.Errorf("%s: got %d, the second %q", c.demands, len(got), got[1])
		}
	}
}
