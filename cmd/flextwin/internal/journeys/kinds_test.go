package journeys

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func policy(settings events.Settings) *events.SetPolicy { return &events.SetPolicy{Policy: settings} }

// lists waits until some elements are as many as the texts, and each holds its own.
func (p *tab) lists(selector string, texts ...string) {
	p.t.Helper()
	p.until(`((all, texts) => all.length === texts.length && texts.every((text, i) => all[i].textContent.includes(text)))(document.querySelectorAll(%s), %s)`, selector, texts)
}

func TestASplitServiceShowsItsParts(t *testing.T) {
	t.Parallel()
	s, _ := serve(t, policy(events.Settings{"k": "1", "max_parts": "2", "defrag": "none"}),
		add("gap", "Kiel", "Bonn", 400), add("between", "Kiel", "Bonn", 800), &events.RemoveService{ID: "gap"}, add("big", "Kiel", "Bonn", 700))
	p := visit(t, s.URL+"/#/map?service=big")
	p.lists(".tags .piece", "1 · 400 Gb/s", "2 · 300 Gb/s")
	p.lists(".makeup summary", "400 Gb/sslices 0–3", "300 Gb/sslices 12–14")
	p.counts(".strands path", 2)

	p.open("Spectrum")
	p.sees(".key", "the parts of big")
	p.enterBoard()
	p.keys(strings.Repeat(kb.ArrowRight, 3))
	p.sees("#tooltip", "big, part 2", "300 Gb/s")
}

func TestRegeneratorsAndStandbyFibresAreMarked(t *testing.T) {
	t.Parallel()
	s, main := serveNetwork(t, events.Network{
		Grid:  events.Grid{Slices: 4},
		Modes: []events.Mode{{Name: "short", Efficiency: 2, ReachKM: 1000}},
		Links: []events.Link{{A: "Kiel", B: "Bonn", KM: 800}, {ID: "spare", A: "Kiel", B: "Bonn", KM: 800, Standby: true}, {A: "Bonn", B: "Ulm", KM: 800}},
	}, policy(events.Settings{"regeneration": "reach"}), add("far", "Kiel", "Ulm", 100))
	p := visit(t, s.URL+"/#/map?service=far")
	p.lists(".makeup > li", "Kiel – Bonn", "regenerator at Bonn", "Bonn – Ulm")
	p.lists(".tags .stop", "regenerator")

	p.search("spare")
	p.sees("#panel", "amplifiers off", "Parallel fibres", "Kiel-Bonn")
	p.counts(`.line.dark[data-link="spare"]`, 1)
	main.Run(add("second", "Kiel", "Bonn", 100))
	p.counts(`.line.load-4[data-link="spare"]`, 1)
	p.lists(".tags g", "100%", "100%", "100%") // a label that would cover another is left out
}

func TestAConverterIsMarked(t *testing.T) {
	t.Parallel()
	slice := func(id, from, to string) *events.AddService {
		return &events.AddService{Request: events.Request{ID: id, From: from, To: to, Slices: 1}}
	}
	s, _ := serveNetwork(t, events.Network{
		Grid:    events.Grid{Slices: 2},
		Domains: []events.Domain{{Name: "middle", Capabilities: []string{"conversion"}}},
		Nodes:   []events.Node{{Name: "Kiel", Domain: "north"}, {Name: "Bonn", Domain: "middle"}, {Name: "Ulm", Domain: "south"}},
		Links:   []events.Link{{A: "Kiel", B: "Bonn", KM: 100}, {A: "Bonn", B: "Ulm", KM: 100}},
	}, slice("low", "Kiel", "Bonn"), slice("gap", "Bonn", "Ulm"), slice("high", "Bonn", "Ulm"), &events.RemoveService{ID: "gap"}, slice("across", "Kiel", "Ulm"))
	p := visit(t, s.URL+"/#/map?service=across")
	p.lists(".makeup > li", "slice 1", "converter at Bonn", "slice 0")
	p.lists(".tags .stop", "converter")
}

func TestAChainIsAskedForAndItsFunctionsAreCounted(t *testing.T) {
	t.Parallel()
	network := square
	network.Nodes = []events.Node{{Name: "Kiel"}, {Name: "Bonn", Functions: map[string]int{"firewall": 4}}, {Name: "Ulm", Functions: map[string]int{"nat": 10}}, {Name: "Jena"}}
	s, main := serveNetwork(t, network)
	p := visit(t, s.URL+"/#/functions")
	p.sees(".heading", "0 of 14 units")
	p.press("Add a chain…")
	p.press("Another function")
	p.fill("from", "Kiel", "to", "Ulm", "id", "c1", "function-1", "firewall", "units-1", "3", "slices-1", "5", "function-2", "nat")
	p.confirm("Add")
	p.lists(".makeup > li", "slices 0–4", "firewall at Bonn 3 units", "Bonn – Ulm", "nat at Ulm 1 unit")
	p.lists("#view tbody tr", "Bonnfirewall3 of 4c1", "Ulmnat1 of 10c1")
	p.lists(".tags .stop", "firewall", "nat")
	p.counts(`.gauge [stroke-dasharray="0.75 1"]`, 1)

	// Only the first segment moves, and it stays the first.
	main.Run(cut("Kiel-Bonn"))
	p.lists(".makeup > li", "Kiel – Jena – Ulm – Bonn", "firewall", "Bonn – Ulm", "nat")
	p.search("bonn")
	p.sees("#panel", "Functions", "3 of 4")
}

func TestDestinationsJoinAndLeaveALightTree(t *testing.T) {
	t.Parallel()
	s, main := serve(t)
	p := visit(t, s.URL)
	p.press("Add a service")
	p.fill("from", "Bonn", "kind", "multicast", "to-1", "Kiel", "to-2", "Ulm", "id", "tv")
	p.confirm("Add")
	p.sees("#panel", "Bonn → Kiel, Ulm", "1 light-tree")
	p.lists(".tags .stop", "source", "drop", "drop")
	p.counts(".strands path", 2)

	p.press("Join…")
	p.fill("node", "Jena")
	p.confirm("Join")
	p.counts(".tags .drop", 3)
	p.press("Leave Kiel")
	p.confirm("Leave")
	p.lists(`[data-key="Destinations"] li`, "Ulm", "Jena")
	p.agrees(main)
}

func TestVirtualNetworksComeFromTheFormAndFromFiles(t *testing.T) {
	t.Parallel()
	s, main := serve(t)
	p := visit(t, s.URL+"/#/vnets", "422")
	p.sees("#view", "There are none")
	p.press("Add a virtual network…")
	p.press("Another link")
	p.press("Remove this link")
	p.fill("slots", "transparent", "id", "bank", "from-2", "Kiel", "to-2", "Bonn", "from-3", "Bonn", "to-3", "Ulm", "size-3", "3", "unit-3", "slices")
	p.confirm("Add")
	p.lists(".vnet tbody tr", "Kiel – Bonn100 Gb/sslices 0–2", "Bonn – Ulm3 slicesslices 0–2")
	p.sees("#panel", "Virtual network of 3 sites", "transparent", "2 links")
	p.press("Show on the map")
	p.lists(".netmap .piece", "1", "2")

	p.drop("bad.yaml", "kind: opaque\nlinks:\n  - {from: Kiel, to: Ulm}\n")
	p.press("Import")
	p.sees("dialog .problem", "bad.yaml:3")
	p.drop("one.yaml", "id: one\nkind: opaque\nlinks: [{from: Ulm, to: Jena, gbps: 100}]\n")
	p.confirm("Import")
	p.sees("#panel h2", "one")
	p.drop("two.yaml", "- {id: fits, kind: opaque, links: [{from: Kiel, to: Jena, slices: 1}]}\n- {id: wide, kind: opaque, links: [{from: Kiel, to: Ulm, slices: 16}]}\n")
	p.press("Import")
	p.sees("dialog", "Lit 1 of 2", "wide is refused (spectrum)")
	p.confirm("Close")
	p.lists(".vnet h2", "bank", "one", "fits")

	main.Run(policy(events.Settings{"restoration": "off"}), cut("Ulm-Jena"))
	p.lists(".vnet h2", "one", "bank", "fits")
	p.sees(".heading", "1 down")
	twintest.Same(t, "the services", len(main.View("").Services), 3)
}
