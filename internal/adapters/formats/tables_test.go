package formats_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/inventoryfile"
	"flextwin/internal/adapters/formats/networkfile"
)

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
	file := formatstest.Network(t, string(data), networkfile.Options{})
	formatstest.WantEqual(t, formatstest.Links(file), "Kiel 7 1.234")
	formatstest.WantWarnings(t, file.Warnings, `read sheet "Fibres"`)

	formatstest.WantEqual(t, historyfile.IsOutageLog(data, ""), true)
	log, err := historyfile.ReadOutages("f", data, file.Network, historyfile.Options{Zone: "+01:00"})
	if err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, []any{log.Rows[0].Line, log.Rows[0].Time, log.Rows[1].Time}, []any{3, at.Add(-time.Hour), at})

	lit, err := inventoryfile.Read("f", data, file.Network, inventoryfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, []float64{lit.Channels[0].CentreTHz, lit.Channels[0].WidthGHz, lit.Channels[1].CentreTHz}, []float64{193.125, 37.5, 194.2})

	matrix := book(t, map[string][][]any{"Traffic": {{nil, "Kiel", 7}, {"Kiel", 0, 10}, {7, 20.5, 0}}})
	formatstest.WantEqual(t, file.ReadDemands("d", matrix, networkfile.Options{}), nil)
	formatstest.WantEqual(t, formatstest.Demands(file), "Kiel 7 10 one-way; 7 Kiel 20.5 one-way")

	rows := formatstest.History(t, string(book(t, map[string][][]any{"Log": {{"time", "action", "id"}, {at, "remove", "s1"}}})), historyfile.Options{Zone: "UTC"})
	formatstest.WantEqual(t, rows[0].Time, at)
}

func TestASheetMayHaveTheDayAndTheTimeApart(t *testing.T) {
	day := time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)
	data := book(t, map[string][][]any{"Log": {{"date", "time", "action", "id"}, {day, "10:30", "remove", "s1"}}})
	formatstest.WantEqual(t, formatstest.History(t, string(data), historyfile.Options{Zone: "UTC"})[0].Time, day.Add(10*time.Hour+30*time.Minute))
}

func TestAGNPySpanWithOneEndIsNotDroppedInSilence(t *testing.T) {
	file := formatstest.Network(t, string(book(t, map[string][][]any{
		"Nodes": {{"City", "Type"}, {"A", "ROADM"}, {"B", "ROADM"}},
		"Links": {{"Node A", "Node Z", "Distance (km)"}, {"A", "B", 80}, {nil, "B", 90}},
	})), networkfile.Options{})
	formatstest.WantEqual(t, formatstest.Links(file), "A B 80")
	formatstest.WantWarnings(t, file.Warnings, `"Node A" is empty on sheet Links in 1 row (4)`)
}

func FuzzReadTables(f *testing.F) {
	for _, seed := range []string{
		formatstest.OutageLog, "route,centre,width,ch,n,m\nKiel-Neu-Ulm,193.1,50,C34,1,4", "link,from_thz,to_thz\nKiel-Neu-Ulm,192,193",
		"from,to,gbps,route\nKiel,Neu-Ulm,1,Kiel>Neu-Ulm", ";Kiel;Neu-Ulm\nKiel;;1,5\nNeu-Ulm;2;", "0 1 0\n0 0 2\n0 3 0",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{})
		historyfile.IsOutageLog(data, "")
		_, outages := historyfile.ReadOutages("f", data, file.Network, historyfile.Options{})
		_, inventory := inventoryfile.Read("f", data, file.Network, inventoryfile.Options{})
		ranges, _, offLimits := inventoryfile.ReadOffLimits("f", data, file.Network, "")
		for _, err := range []error{outages, inventory, offLimits, file.ReadDemands("f", data, networkfile.Options{})} {
			if err != nil {
				formatstest.WantInvalid(t, err, "f:", "")
			}
		}
		formatstest.WantEqual(t, (&events.EditTopology{Network: &file.Network, Demands: file.Demands, AddOffLimits: ranges}).Validate(), nil)
	})
}
