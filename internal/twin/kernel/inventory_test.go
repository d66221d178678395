package kernel_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestAChannelGetsTheModeThatFillsItsSlot(t *testing.T) {
	fixed := []events.Mode{
		{Name: "400ZR+", Gbps: 400, GHz: 75, ReachKM: 500}, {Name: "400G-LH", Gbps: 400, GHz: 112.5, ReachKM: 1500}, {Name: "100G", Gbps: 100, GHz: 50, ReachKM: 3000},
	}
	for name, c := range map[string]struct {
		modes              []events.Mode
		sliceGHz, km       float64
		opaque             bool
		widthGHz, gbps     float64
		want, wantAfterCut string
	}{
		"the narrowest":             {fixed, 6.25, 300, false, 75, 400, "400ZR+ in 12", events.Down},
		"a wider one":               {fixed, 6.25, 300, false, 112.5, 400, "400G-LH in 18", events.Down},
		"edges within slices":       {fixed, 12.5, 300, false, 112.5, 400, "400G-LH in 10", events.Down},
		"a slot with room to spare": {fixed, 6.25, 300, false, 100, 400, "400ZR+ in 16", events.Down},
		"the mode of its own rate":  {fixed, 6.25, 300, false, 100, 100, "100G in 16", events.Down},
		"in an opaque network":      {fixed, 6.25, 300, true, 112.5, 400, "400G-LH in 18", events.Squeezed},
		"a sturdier modulation":     {nil, 12.5, 300, false, 100, 400, "DP-QPSK in 8", events.Down},
		"none that reaches":         {fixed, 6.25, 600, false, 75, 400, " in 12, with a warning", events.Up},
		"none that is so narrow":    {fixed, 6.25, 300, false, 50, 400, " in 8, with a warning", events.Up},
		"no rate":                   {fixed, 6.25, 300, false, 75, 0, " in 12, with a warning", events.Up},
	} {
		t.Run(name, func(t *testing.T) {
			var log []events.Event
			r := kernel.Runner{State: state.New(), Emit: func(e events.Event) error {
				log = append(log, e)
				return nil
			}}
			_, err := r.Do(epoch, "test", &events.ImportTopology{Network: events.Network{
				Grid: events.Grid{Slices: 768, SliceGHz: c.sliceGHz}, Modes: c.modes, Opaque: c.opaque,
				Links: []events.Link{{A: "A", B: "B", KM: c.km}, {A: "A", B: "C", KM: 2500}, {A: "C", B: "B", KM: 2500}},
			}})
			twintest.Must(t, err)
			empty := state.Begin(r.State.Reader)
			channel := events.Channel{ID: "c", Route: []string{"A", "B"}, CentreTHz: 193.1, WidthGHz: c.widthGHz, Gbps: c.gbps}
			result, err := r.ImportInventory(epoch, "test", &events.ImportInventory{Channels: []events.Channel{channel}})
			twintest.Must(t, err)
			twintest.Same(t, "the state from its exported history", replayedFromCSV(t, empty, log[1]).Hash(), r.State.Hash())
			lp := r.State.View("").Lightpaths[0]
			got := fmt.Sprint(lp.Mode, " in ", lp.Slices)
			if strings.Contains(strings.Join(result.Warnings, ""), "no reach") {
				got += ", with a warning"
			}
			_, err = r.Do(epoch, "test", twintest.Cut())
			twintest.Must(t, err)
			twintest.Same(t, "its mode and slices, and its status after a cut", []string{got, r.State.Service("c").Status()}, []string{c.want, c.wantAfterCut})
		})
	}
}

func replayedFromCSV(t *testing.T, s *state.Tx, e events.Event) *state.Tx {
	var file bytes.Buffer
	w, err := historyfile.NewWriter(&file, "csv")
	twintest.Must(t, err)
	row, _ := effects.Row(e)
	twintest.Must(t, errors.Join(w.Write(row), w.Close()))
	history, err := historyfile.Read("export", file.Bytes(), historyfile.Options{})
	twintest.Must(t, err)
	_, err = (&kernel.Runner{State: s}).Play(&history.Rows[0], "")
	twintest.Must(t, err)
	return s
}
