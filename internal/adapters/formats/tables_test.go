package formats_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
)

const threeCities = "a,b,km\nKiel,Neu-Ulm,700\nNeu-Ulm,Bad Tölz,150\n"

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
		file := network(t, threeCities, formats.NetworkOptions{})
		if err := file.ReadDemands("d", []byte(content), formats.NetworkOptions{}); err != nil {
			t.Errorf("%q: %v", content, err)
		}
		wantEqual(t, demands(file), want)
	}
	for _, c := range [][3]string{
		{"from,to,gbps\nKiel,Ulm,1\n", "d:2:", `did you mean "Neu-Ulm"`},
		{"0 1\n1 0\n", "d:", "2 rows, and the network 3 nodes"},
		{",Kiel,Neu-Ulm\nKiel,0,much\nNeu-Ulm,1,0\n", "d:2:", "write a number"},
		{",Kiel,Neu-Ulm\nKiel,0,-4\nNeu-Ulm,1,0\n", "d:2:", "above zero"},
	} {
		wantInvalid(t, network(t, threeCities, formats.NetworkOptions{}).ReadDemands("d", []byte(c[0]), formats.NetworkOptions{}), c[1], c[2])
	}
}

func TestDestinationsInASecondFileTakeTheNetworksNames(t *testing.T) {
	file := network(t, threeCities, formats.NetworkOptions{})
	if err := file.ReadDemands("d", []byte("demands: [{from: kiel, destinations: [neu ulm, BAD TÖLZ], gbps: 7}]"), formats.NetworkOptions{}); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, file.Demands[0].Destinations, []string{"Neu-Ulm", "Bad Tölz"})
}

func TestRealDemandFilesFindTheirNetworks(t *testing.T) {
	for _, c := range []struct {
		network, demands, second string
		count                    int
	}{
		{"net2plan/NSFNet_N14_E42_complete.n2p", "net2plan/trafficMatrix-NSFNet.n2p", "Seattle (WA) San Diego (CA)", 182},
		{"gnpy/example-data/meshTopologyExampleV2.json", "gnpy/example-data/meshTopologyExampleV2_services.json", "200 one-way Brest_KLA>Lannion_CAS>Lorient_KMA>Vannes_KBE", 8},
	} {
		file := network(t, string(shared(t, c.network)), formats.NetworkOptions{})
		if err := file.ReadDemands("d", shared(t, c.demands), formats.NetworkOptions{}); err != nil {
			t.Fatal(err)
		}
		if got := strings.Split(demands(file), "; "); len(got) != c.count || !strings.Contains(got[1], c.second) {
			t.Errorf("%s: got %d, the second %q", c.demands, len(got), got[1])
		}
	}
}

func TestEveryWayToNameAChannel(t *testing.T) {
	n := network(t, threeCities, formats.NetworkOptions{}).Network
	for columns, cells := range map[string]string{
		"centre,width": "193.45,50", "Frequency (GHz),Width (THz)": "193450,0.05", "frequency,slots": "193450000,4", "freq,spacing": "193.45 THz,50 GHz",
		"Wavelength (nm),width": "1549.72,50", "ITU channel,width": "H34,50", "ch,width": "34.5,50", "n,m": "56,4", "first_slice,slices": "170,4",
	} {
		file, err := formats.ReadInventory("f", []byte("A end,Z end,Via,"+columns+"\nKiel,Bad Tölz,Neu-Ulm,"+cells), n, formats.InventoryOptions{})
		if err != nil {
			t.Fatal(columns, err)
		}
		r, exact, err := file.Channels[0].Request(events.Grid{}.WithDefaults())
		wantEqual(t, fmt.Sprintln(columns, r.Route, *r.FirstSlice, r.Slices, exact, err), columns+" [Kiel Neu-Ulm Bad Tölz] 170 4 true <nil>\n")
	}
	file, _ := formats.ReadInventory("f", []byte("route,channel\nKiel>Neu-Ulm,34"), n, formats.InventoryOptions{})
	wantWarnings(t, file.Warnings, "34 is 193.4 THz", "took 50 GHz")
	_, err := formats.ReadInventory("f", []byte("route,width\nKiel>Neu-Ulm,50"), n, formats.InventoryOptions{})
	wantInvalid(t, err, "f:2:", "does not say where")
}

func TestAnInventoryMayEndWithItsTotal(t *testing.T) {
	n := network(t, threeCities, formats.NetworkOptions{}).Network
	file, err := formats.ReadInventory("f", []byte("route,centre,width,gbps\nKiel>Neu-Ulm,193.1,50,400\nTotal,,50,400\n"), n, formats.InventoryOptions{})
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, len(file.Channels), 1)
	wantWarnings(t, file.Warnings, "line 3, a row of totals")
}

// book writes sheets, each a name and its rows, with a library that shares no code with the reader.
func book(t testing.TB, sheets map[string][][]any) []byte {
	f := excelize.NewFile()
	for name, rows := range sheets {
		_, _ = f.NewSheet(name)
		for i, row := range rows {
			if err := f.SetSheetRow(name, fmt.Sprintf("B%d", i+2), &row); err != nil {
				t.Fatal(err)
			}
		}
	}
	out, err := f.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEveryTableMayBeASheet(t *testing.T) {
	at := time.Date(2026, 3, 4, 10, 30, 0, 0, time.UTC)
	data := book(t, map[string][][]any{
		"Fibres":  {{"Our network"}, {"From", "To", "Length\n(km)"}, {"Kiel", 7, 1.234}},
		"Outages": {{"Link", "Start", "End"}, {"Kiel-7", at, at.Add(time.Hour)}},
		"Lit":     {{"Route", "Centre", "Width"}, {"Kiel > 7", 193.125, 37.5}, {"Kiel > 7", "194,2", 50}},
	})
	file := network(t, string(data), formats.NetworkOptions{})
	wantEqual(t, links(file), "Kiel 7 1.234")
	wantWarnings(t, file.Warnings, `read sheet "Fibres"`)

	wantEqual(t, formats.IsOutageLog(data, ""), true)
	log, err := formats.ReadOutages("f", data, file.Network, formats.HistoryOptions{Zone: "+01:00"})
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, []any{log.Rows[0].Line, log.Rows[0].Time, log.Rows[1].Time}, []any{3, at.Add(-time.Hour), at})

	lit, err := formats.ReadInventory("f", data, file.Network, formats.InventoryOptions{})
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, []float64{lit.Channels[0].CentreTHz, lit.Channels[0].WidthGHz, lit.Channels[1].CentreTHz}, []float64{193.125, 37.5, 194.2})

	matrix := book(t, map[string][][]any{"Traffic": {{nil, "Kiel", 7}, {"Kiel", 0, 10}, {7, 20.5, 0}}})
	wantEqual(t, file.ReadDemands("d", matrix, formats.NetworkOptions{}), nil)
	wantEqual(t, demands(file), "Kiel 7 10 one-way; 7 Kiel 20.5 one-way")

	rows := history(t, string(book(t, map[string][][]any{"Log": {{"time", "action", "id"}, {at, "remove", "s1"}}})), formats.HistoryOptions{Zone: "UTC"})
	wantEqual(t, rows[0].Time, at)
}

func TestASheetMayHaveTheDayAndTheTimeApart(t *testing.T) {
	day := time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)
	data := book(t, map[string][][]any{"Log": {{"date", "time", "action", "id"}, {day, "10:30", "remove", "s1"}}})
	wantEqual(t, history(t, string(data), formats.HistoryOptions{Zone: "UTC"})[0].Time, day.Add(10*time.Hour+30*time.Minute))
}

func TestAGNPySpanWithOneEndIsNotDroppedInSilence(t *testing.T) {
	file := network(t, string(book(t, map[string][][]any{
		"Nodes": {{"City", "Type"}, {"A", "ROADM"}, {"B", "ROADM"}},
		"Links": {{"Node A", "Node Z", "Distance (km)"}, {"A", "B", 80}, {nil, "B", 90}},
	})), formats.NetworkOptions{})
	wantEqual(t, links(file), "A B 80")
	wantWarnings(t, file.Warnings, `"Node A" is empty on sheet Links in 1 row (4)`)
}

const outageLog = "a,b,start,end\nKiel,Neu-Ulm,2026-03-02T01:00:00Z,2026-03-02T02:00:00Z\n"

func TestOutages(t *testing.T) {
	n := network(t, threeCities, formats.NetworkOptions{}).Network
	file, err := formats.ReadOutages("f", []byte(outageLog+
		"Neu-Ulm,Kiel,2026-03-02T02:00:00Z,2026-03-02T03:00:00Z\nKiel,Neu-Ulm,2026-03-02T04:00:00Z,2026-03-02T04:00:00Z\n"+
		"Bad Tölz,Neu-Ulm,2026-03-02T03:00:00Z,ongoing\nBad Tölz,Neu-Ulm,2026-03-02T05:00:00Z,2026-03-02T06:00:00Z\n"), n, formats.HistoryOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range file.Rows {
		got = append(got, fmt.Sprintln(r.Time.Hour(), r.Action, r.Link))
	}
	wantEqual(t, got, []string{"1 fail Kiel-Neu-Ulm\n", "3 repair Kiel-Neu-Ulm\n", "3 fail Neu-Ulm-Bad Tölz\n"})
	wantWarnings(t, file.Warnings, "overlaps 2 outages", "no time between", "left down")

	for _, c := range [][3]string{{"T02", "T00", "ends before it starts"}, {"Neu-Ulm", "Bad Tölz", "no link joins"}} {
		_, err := formats.ReadOutages("f", []byte(strings.Replace(outageLog, c[0], c[1], 1)), n, formats.HistoryOptions{})
		wantInvalid(t, err, "f:2:", c[2])
	}
	wantEqual(t, formats.IsOutageLog([]byte("time,action,id,start,end\n2026-03-02T01:00:00Z,add,s1,,\n"), ""), false)
	wantEqual(t, formats.IsOutageLog([]byte(outageLog+strings.Repeat("Kiel,Neu-Ulm,,\n", 10_000)), ""), true)
}

func FuzzReadTables(f *testing.F) {
	for _, seed := range []string{
		outageLog, "route,centre,width,ch,n,m\nKiel-Neu-Ulm,193.1,50,C34,1,4", "link,from_thz,to_thz\nKiel-Neu-Ulm,192,193",
		"from,to,gbps,route\nKiel,Neu-Ulm,1,Kiel>Neu-Ulm", ";Kiel;Neu-Ulm\nKiel;;1,5\nNeu-Ulm;2;", "0 1 0\n0 0 2\n0 3 0",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := network(t, threeCities, formats.NetworkOptions{})
		formats.IsOutageLog(data, "")
		_, outages := formats.ReadOutages("f", data, file.Network, formats.HistoryOptions{})
		_, inventory := formats.ReadInventory("f", data, file.Network, formats.InventoryOptions{})
		ranges, _, offLimits := formats.ReadOffLimits("f", data, file.Network, "")
		for _, err := range []error{outages, inventory, offLimits, file.ReadDemands("f", data, formats.NetworkOptions{})} {
			if err != nil {
				wantInvalid(t, err, "f:", "")
			}
		}
		wantEqual(t, (&events.EditTopology{Network: &file.Network, Demands: file.Demands, AddOffLimits: ranges}).Validate(), nil)
	})
}
