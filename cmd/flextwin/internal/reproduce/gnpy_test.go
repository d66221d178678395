package reproduce

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/topology"
	"flextwin/twin/sim"
)

// gnpyFiles returns the folder of GNPy's own files, which lies beside the repository and not in it.
func gnpyFiles(t *testing.T) string {
	t.Helper()
	const folder = "../../../../../shared/data/gnpy/"
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("this test reads ../shared/data: %v", err)
	}
	return folder
}

func TestGNPyAgrees(t *testing.T) {
	for name, folder := range map[string]func(*testing.T) string{"from lengths": func(*testing.T) string { return "" }, "from its files": gnpyFiles} {
		t.Run(name, func(t *testing.T) {
			entry := gnpy
			entry.Folder = folder(t)
			r, err := entry.Run(t.Context(), sim.Options{})
			if err != nil || len(r.Rows) != 24 {
				t.Fatal(r, err)
			}
			for _, row := range r.Rows {
				if math.Abs(row.Ours.Value-row.Published.Value) > 0.05 {
					t.Errorf("%s, %s: ours is %v, and GNPy's %v", row.Case, row.Quantity, row.Ours.Value, row.Published.Value)
				}
			}
		})
	}
}

func TestGNPySaysWhichFolderItWants(t *testing.T) {
	entry := gnpy
	entry.Folder = t.TempDir()
	if _, err := entry.Run(t.Context(), sim.Options{}); err == nil || !strings.Contains(err.Error(), "gnpy/example-data") {
		t.Errorf("got %v", err)
	}
}

func TestAutoDesignChoosesAndSetsEveryAmplifierAsGNPyDoes(t *testing.T) {
	folder := gnpyFiles(t)
	file, err := networkfile.LoadOptical(folder+"example-data/"+conus.networkFile, folder+"example-data/"+conus.equipmentFile, networkfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(folder + "run/conus_10_paths_elements.csv")
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil || len(rows) < 500 {
		t.Fatal(len(rows), err)
	}
	g := topology.New(file.Network)
	model := qot.New(g)
	var ours []qot.Stage
	for _, row := range rows[1:] {
		switch position, kind := row[2], row[3]; {
		case position == "0":
			route, err := qot.FindPath(g, row[0], row[1], nil)
			if err != nil || len(ours) > 0 {
				t.Fatalf("before %v: %d elements are left over: %v", row[:2], len(ours), err)
			}
			for _, f := range route.Forward() {
				ours = append(ours, model.Stages(f)...)
			}
		case kind == "Fiber" || kind == "Edfa":
			s := ours[0]
			ours = ours[1:]
			for column, got := range map[int]float64{5: s.KM, 6: s.LossDB, 8: s.GainDB, 9: s.NFDB} {
				if want, _ := strconv.ParseFloat(row[column], 64); math.Abs(got-want) > 0.011 || kind == "Edfa" && s.Type != row[7] {
					t.Errorf("%s of %v: we have %+v", rows[0][column], row, s)
				}
			}
		}
	}
}
