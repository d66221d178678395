package inventoryfile_test

import (
	"fmt"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/inventoryfile"
	"flextwin/internal/adapters/formats/networkfile"
)

func TestEveryWayToNameAChannel(t *testing.T) {
	n := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{}).Network
	for columns, cells := range map[string]string{
		"centre,width": "193.45,50", "Frequency (GHz),Width (THz)": "193450,0.05", "frequency,slots": "193450000,4", "freq,spacing": "193.45 THz,50 GHz",
		"Wavelength (nm),width": "1549.72,50", "ITU channel,width": "H34,50", "ch,width": "34.5,50", "n,m": "56,4", "first_slice,slices": "170,4",
	} {
		file, err := inventoryfile.Read("f", []byte("A end,Z end,Via,"+columns+"\nKiel,Bad Tölz,Neu-Ulm,"+cells), n, inventoryfile.Options{})
		if err != nil {
			t.Fatal(columns, err)
		}
		r, exact, err := file.Channels[0].Request(events.Grid{}.WithDefaults())
		formatstest.WantEqual(t, fmt.Sprintln(columns, r.Route, *r.FirstSlice, r.Slices, exact, err), columns+" [Kiel Neu-Ulm Bad Tölz] 170 4 true <nil>\n")
	}
	file, _ := inventoryfile.Read("f", []byte("route,channel\nKiel>Neu-Ulm,34"), n, inventoryfile.Options{})
	formatstest.WantWarnings(t, file.Warnings, "34 is 193.4 THz", "took 50 GHz")
	_, err := inventoryfile.Read("f", []byte("route,width\nKiel>Neu-Ulm,50"), n, inventoryfile.Options{})
	formatstest.WantInvalid(t, err, "f:2:", "does not say where")
}

func TestAnInventoryMayEndWithItsTotal(t *testing.T) {
	n := formatstest.Network(t, formatstest.ThreeCities, networkfile.Options{}).Network
	file, err := inventoryfile.Read("f", []byte("route,centre,width,gbps\nKiel>Neu-Ulm,193.1,50,400\nTotal,,50,400\n"), n, inventoryfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	formatstest.WantEqual(t, len(file.Channels), 1)
	formatstest.WantWarnings(t, file.Warnings, "line 3, a row of totals")
}
