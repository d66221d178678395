package emulator

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/twin/twintest"
)

func triangle() *emulator {
	e := &emulator{plant: newPlant()}
	network := twintest.Triangle()
	network.Nodes = []events.Node{{Name: "C", Transponders: new(1)}}
	e.build(network)
	return e
}

func lightpath(id string, first int, direction string, route ...string) []hardware.Entry {
	lp := &events.Lightpath{ID: id, Route: route, FirstSlice: first, Slices: 2, Direction: direction}
	for i, to := range route[1:] {
		lp.LinkIDs = append(lp.LinkIDs, min(route[i], to)+"-"+max(route[i], to))
	}
	crossConnects, carriers := hardware.Entries(lp)
	return append(crossConnects, carriers...)
}

// apply carries out one stage for each entry, and returns the result for the service "s".
func (e *emulator) apply(op string, entries ...hardware.Entry) hardware.Result {
	c := &hardware.Command{Service: "s"}
	for _, entry := range entries {
		c.Stages = append(c.Stages, []hardware.Op{{Op: op, Entry: entry}})
	}
	r, _ := e.carryOut(c, func([]hardware.Op) bool { return true })
	return r
}

func TestADeviceRefusesWhatItCannotHold(t *testing.T) {
	held := lightpath("s/1", 2, events.OneWay, "A", "C")
	for name, c := range map[string]struct {
		entries []hardware.Entry
		want    string
	}{
		"the same again":           {held, ""},
		"a wider passband":         {lightpath("s/1", 3, events.OneWay, "A", "C")[:2], ""},
		"the other fibre":          {lightpath("t/1", 2, events.OneWay, "C", "A")[:2], ""},
		"the next slot":            {lightpath("t/1", 4, "", "A", "C", "B"), ""},
		"an overlap":               {lightpath("t/1", 3, events.OneWay, "A", "C"), hardware.Collision},
		"both fibres":              {lightpath("t/1", 1, "", "C", "A"), hardware.Collision},
		"its own slot, elsewhere":  {lightpath("s/1", 2, events.OneWay, "B", "A", "C"), hardware.Collision},
		"one transponder too many": {lightpath("t/1", 0, "", "B", "C"), hardware.NoTransponder},
		"beyond the grid":          {lightpath("t/1", 7, "", "A", "B"), hardware.Refused},
		"an unknown link":          {lightpath("t/1", 0, "", "A", "D"), hardware.Refused},
		"an unknown node":          {lightpath("t/1", 0, "", "D", "A"), hardware.Unreachable},
	} {
		e, got := triangle(), ""
		e.apply(hardware.Set, held...)
		if r := e.apply(hardware.Set, c.entries...); len(r.Failures) > 0 {
			got = r.Failures[0].Reason
		}
		twintest.Same(t, name, got, c.want)
	}
}

func TestLightNeedsEveryEntryToBeRight(t *testing.T) {
	entries := lightpath("s/1", 2, "", "A", "C", "B")
	for _, entry := range entries {
		e, shifted := triangle(), entry
		shifted.FirstSlice++
		lit := e.apply(hardware.Set, entries...)
		lost := e.apply(hardware.Clear, entry)
		wrong := e.apply(hardware.Set, shifted)
		back := e.apply(hardware.Set, entry)
		twintest.Same(t, "lit, lost, still dark, and back since the loss, with the "+entry.String(),
			[]bool{!lit.LitAt.IsZero() && lit.LostAt.IsZero(), !lost.LostAt.IsZero(), wrong.LitAt.IsZero(), !back.LitAt.IsZero() && back.LostAt.Equal(lost.LostAt)},
			[]bool{true, true, true, true})
	}
}
