package state_test

import (
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// place returns a lightpath along nodes whose names are single letters.
func place(id, route string, first, width int, mode string) events.Lightpath {
	return events.Lightpath{ID: id + "/1", Route: strings.Split(route, ""), FirstSlice: first, Slices: width, Mode: mode}
}

// held returns the lightpath of a service on A-B, as an event that frees it names it.
func held(id string, first int) events.Lightpath {
	lp := place(id, "AB", first, 2, "")
	lp.LinkIDs = []string{"A-B"}
	return lp
}

func removed(id string, lightpaths ...events.Lightpath) events.Payload {
	return &events.ServiceRemoved{ID: id, Lightpaths: lightpaths}
}

func added(id, to string, gbps float64, lp events.Lightpath) *events.ServiceAdded {
	r := events.Request{ID: id, From: "A", To: to, Gbps: gbps}
	if gbps == 0 {
		r.Slices = 2
	}
	return &events.ServiceAdded{Request: r, Lightpaths: []events.Lightpath{lp}}
}

func link(id string, services ...string) events.LinkChange {
	return events.LinkChange{LinkRef: events.LinkRef{Link: id}, Services: services}
}

func apply(s *state.Tx, data events.Payload) error {
	return s.Apply(events.Event{Seq: s.Seq + 1, Time: epoch, Data: data})
}

// sample has x on slices 0–1 and y on 2–3 of A-B. A-C is down, and B-D is long and narrow.
func sample(t *testing.T) *state.Tx {
	n := twintest.Triangle()
	n.Links = append(n.Links, events.Link{A: "B", B: "D", KM: 801, Slices: 6})
	s := state.New()
	for _, data := range []events.Payload{
		&events.TopologyImported{Network: n.WithDefaults()},
		added("x", "B", 0, place("x", "AB", 0, 2, "")),
		added("y", "B", 0, place("y", "AB", 2, 2, "")),
		&events.LinkFailed{LinkChange: link("A-C")},
	} {
		twintest.Must(t, apply(s, data))
	}
	twintest.Must(t, s.Check())
	return s
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestApplyRefusesForgedEvents(t *testing.T) {
	moved := func(to events.Lightpath) events.Payload {
		return &events.LightpathMoved{Service: "x", From: held("x", 0), To: to}
	}
	backwards := added("z", "A", 0, place("z", "BA", 1, 2, ""))
	backwards.From, backwards.Direction = "B", events.OneWay
	for name, c := range map[string]struct {
		forged events.Payload
		want   string
	}{
		"a slice held twice":           {added("z", "B", 0, place("z", "AB", 3, 2, "")), "y/1 holds slices 2–3 on link A-B"},
		"the opposite fibre":           {backwards, "x/1 holds"},
		"a move onto another":          {moved(place("x", "AB", 1, 2, "")), "y/1 holds"},
		"a slot below the grid":        {added("z", "B", 0, place("z", "AB", -1, 2, "")), "has 8 slices"},
		"a slot above the grid":        {added("z", "B", 0, place("z", "AB", 7, 2, "")), "has 8 slices"},
		"a slot that one link lacks":   {added("z", "D", 0, place("z", "ABD", 5, 2, "")), "B-D has 6 slices"},
		"a slot that is too narrow":    {added("z", "B", 400, place("z", "AB", 4, 3, "DP-16QAM")), "needs 4 slices"},
		"a route with a gap":           {added("z", "D", 0, place("z", "AD", 4, 2, "")), "no link joins"},
		"a route that stops short":     {added("z", "D", 0, place("z", "AB", 4, 2, "")), "ends at"},
		"a route from elsewhere":       {added("z", "B", 0, place("z", "CB", 4, 2, "")), "does not go on from"},
		"a route with a loop":          {added("z", "B", 0, place("z", "ABCB", 4, 2, "")), "twice"},
		"beyond reach":                 {added("z", "D", 100, place("z", "ABD", 4, 1, "DP-16QAM")), "reaches 900 km"},
		"a rate with no mode":          {added("z", "D", 100, place("z", "ABD", 4, 1, "")), "needs a mode"},
		"an unknown mode":              {added("z", "B", 100, place("z", "AB", 4, 1, "magic")), "no mode"},
		"light on a dead link":         {added("z", "C", 0, place("z", "AC", 0, 2, "")), "A-C is down"},
		"a move onto a dead link":      {moved(place("x", "ACB", 0, 2, "")), "A-C is down"},
		"an id in use":                 {added("x", "B", 0, place("x", "AB", 4, 2, "")), "in use"},
		"another service's lightpath":  {added("z", "B", 0, place("x", "AB", 4, 2, "")), "no lightpath of"},
		"a removal of nothing":         {&events.ServiceRemoved{ID: "z"}, "no service"},
		"a removal that frees nothing": {removed("x"), "the event frees 0"},
		"a removal of another's slot":  {removed("x", held("x", 2)), "x/1 holds slices 0–1"},
		"a removal by another's id":    {removed("x", held("y", 0)), "x/1 holds"},
		"a removal with no links":      {removed("x", place("x", "AB", 0, 2, "")), "of [A-B]"},
		"a move from elsewhere":        {&events.LightpathMoved{Service: "x", From: held("x", 6), To: held("x", 4)}, "x/1 holds slices 0–1"},
		"a release from elsewhere":     {&events.LightpathReleased{Service: "x", Lightpath: held("x", 6)}, "x/1 holds slices 0–1"},
		"a rearrangement of nothing":   {&events.ServiceRearranged{Service: "x"}, "the event frees 0"},
		"a cut that hides a service":   {&events.LinkFailed{LinkChange: link("A-B", "x")}, "affects: x, y"},
		"a cut that invents one":       {&events.LinkFailed{LinkChange: link("B-C", "x")}, "affects: none"},
		"a second cut":                 {&events.LinkFailed{LinkChange: link("A-C")}, "already down"},
		"a needless repair":            {&events.LinkRepaired{LinkChange: link("A-B")}, "already up"},
		"a policy out of range":        {&events.PolicySet{Policy: events.Settings{"k": "0"}}, "policy k"},
		"a network that strands":       {&events.TopologyImported{Network: events.Network{Links: twintest.Triangle().Links[1:]}}, `service "x"`},
	} {
		t.Run(name, func(t *testing.T) { wantError(t, apply(sample(t), c.forged), c.want) })
	}
}

func TestApplyKeepsOrder(t *testing.T) {
	s, tick := sample(t), &events.ClockAdvanced{}
	wantError(t, s.Apply(events.Event{Seq: s.Seq, Time: epoch, Data: tick}), "follows event")
	wantError(t, s.Apply(events.Event{Seq: s.Seq + 2, Time: epoch, Data: tick}), "follows event")
	wantError(t, s.Apply(events.Event{Seq: s.Seq + 1, Time: epoch.Add(-time.Microsecond), Data: tick}), "is before")
}

func TestCheckFindsDamage(t *testing.T) {
	for want, damage := range map[string]func(*state.Scratch, *state.Lightpath){
		"held twice":   func(_ *state.Scratch, lp *state.Lightpath) { lp.Slot.First = 1 },
		"has 8 slices": func(_ *state.Scratch, lp *state.Lightpath) { lp.Slot.First = 7 },
		"it is dark":   func(_ *state.Scratch, lp *state.Lightpath) { lp.Lit = false },
		"lit on link A-C": func(s *state.Scratch, lp *state.Lightpath) {
			lp.Route, _ = s.Graph.FindRoute([]string{"A", "C", "B"}, nil)
		},
		"not that of the lightpaths": func(s *state.Scratch, lp *state.Lightpath) {
			s.Spectrum.Take(lp.Route.Forward(), spectrum.Slot{First: 6, Width: 1})
		},
	} {
		s := sample(t).Scratch()
		damage(s, &s.Service("x").Lightpaths[0])
		wantError(t, s.Check(), want)
	}
}

func TestHashCoversTheNetworkAndNothingElse(t *testing.T) {
	hash := func(changes ...events.Payload) string {
		s := sample(t)
		for _, data := range changes {
			twintest.Must(t, apply(s, data))
		}
		return s.Hash()
	}
	at := func(id string, first int) events.Payload { return added(id, "B", 0, place(id, "AB", first, 2, "")) }
	twintest.Same(t, "after a new policy", hash(&events.PolicySet{Policy: events.Settings{"k": "9"}}), hash())
	twintest.Same(t, "after coming and going", hash(at("z", 4), removed("z", held("z", 4))), hash())
	twintest.Same(t, "in another order", hash(at("v", 4), at("w", 6)), hash(at("w", 6), at("v", 4)))
	twintest.Same(t, "with another generated id", hash(at("svc-7", 4)), hash(at("svc-9", 4)))

	distinct := map[string]bool{
		hash(): true, hash(at("v", 4)): true, hash(at("v", 5)): true, hash(at("w", 4)): true,
		hash(&events.LinkRepaired{LinkChange: link("A-C")}): true,
	}
	twintest.Same(t, "distinct hashes of five networks", len(distinct), 5)
}
