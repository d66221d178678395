package journeys

import (
	"encoding/json"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/projections"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/internal/twin/twintest"
)

func TestBookingsShowAheadOfNow(t *testing.T) {
	t.Parallel()
	s, main := serve(t, &events.SetPolicy{Policy: events.Settings{"k": "1"}}, add("lasting", "Kiel", "Bonn", 400), advance(time.Hour))
	p := visit(t, s.URL+"/#/bookings")
	p.press("Book…")
	p.fill("from", "Kiel", "to", "Bonn", "size", "800", "id", "night", "start", "2026-03-01T03:00", "duration", "2h")
	p.confirm("Book")
	p.press("Change…")
	p.fill("start", "2027-01-02T10:00", "duration", "90m")
	p.confirm("Change")
	p.sees("#panel", "2 Jan 2027 10:00:00", "2 Jan 2027 11:30:00")
	p.press("Change…")
	p.fill("start", "2026-03-01T03:00", "duration", "2h")
	p.confirm("Change")
	p.sees("#panel", "night", "scheduled", "1 Mar 03:00:00", "1 Mar 05:00:00")

	p.enterBoard()
	p.keys(kb.ArrowRight + kb.ArrowRight)
	p.sees("#tooltip", "Kiel-Bonn", "1 Mar 03:00:00", "12 of 16 slices")
	p.keys(kb.Enter)
	p.sees("#view h1", "Bookings on Kiel-Bonn")
	p.counts(".matrix rect", 2)
	p.sees(`.matrix [data-key^="night"]`, "night")

	p.open("Map")
	p.sees(".tags", "25%")
	p.set(".track input", "950")
	p.sees(".mode", "Ahead")
	p.sees(".when", "04:00:00")
	p.sees(".tags", "75%")
	p.press("Back to now")
	main.Run(advance(3 * time.Hour))
	p.sees("#panel .status", "up")
	p.agrees(main)
}

func TestPowerAndTransponderStates(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: square.WithPools(new(10), nil)}, add("s1", "Kiel", "Ulm", 100), advance(time.Hour),
		&events.SetPolicy{Policy: events.Settings{"idle_reserve": "2"}}, advance(time.Hour))
	p := visit(t, s.URL+"/#/power")
	const states = `[...document.querySelectorAll('tr[data-key="Kiel"] td')].slice(2, 6).map((cell) => cell.textContent).join() === %s`
	p.until(states, "1,2,0,7")
	p.counts(".chart .curve", 2)
	p.set(".track input", "200")
	p.sees(".heading", "No transponder sleeps")
}

func TestAnUnknownEventIsListed(t *testing.T) {
	t.Parallel()
	s, _ := serve(t, add("s1", "Kiel", "Ulm", 100))
	// A later release may have written it.
	s.SQL(t, `UPDATE events SET type = 'comet.sighted', data = '[]' WHERE type = 'service.added'`)
	p := visit(t, s.URL+"/#/audit")
	p.sees("tbody", "comet.sighted")
}

func TestAGeneratedNetworkIsSeenWholeAndInPart(t *testing.T) {
	t.Parallel()
	network, err := waxman.Generate(waxman.Spec{Domains: 7, Nodes: 42, Links: 70, Seed: 1})
	twintest.Must(t, err)
	s, main := serveNetwork(t, network)
	p := visit(t, s.URL)
	p.counts(".dots circle", 42)
	p.counts(".regions path", 7)
	for view, route := range map[string]string{"d1": "state", "(broker)": "broker"} {
		var seen projections.DomainView
		query := url.Values{}
		if route == "state" {
			query.Set("domain", view)
		}
		twintest.Must(t, main.Call(t.Context(), http.MethodGet, route, query, nil, &seen))
		pairs := map[[2]string]bool{}
		for _, l := range seen.AbstractLinks {
			pairs[[2]string{l.A, l.B}] = true
		}
		p.set(`[aria-label="Whose view"]`, view)
		p.counts(".dots circle", len(seen.Nodes))
		p.counts(".line.abstract", len(pairs))
		p.counts(".labels .domain", 7)
	}
}

func TestADomainAndTheBrokerSeeTheirPart(t *testing.T) {
	t.Parallel()
	network := events.Network{Links: []events.Link{
		{A: "Kiel", B: "Bonn", KM: 100}, {A: "Bonn", B: "Ulm", KM: 100}, {A: "Ulm", B: "Linz", KM: 100}, {A: "Linz", B: "Graz", KM: 100}, {A: "Graz", B: "Bonn", KM: 400},
	}}
	for name, domain := range map[string]string{"Kiel": "north", "Bonn": "north", "Ulm": "south", "Linz": "south", "Graz": "south"} {
		network.Nodes = append(network.Nodes, events.Node{Name: name, Domain: domain})
	}
	s := servertest.Start(t, servertest.WithTokens)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: network}, add("across", "Kiel", "Linz", 100), add("transit", "Kiel", "Graz", 100))
	p := visit(t, s.URL, "401")
	p.fill("token", main.Token)
	p.confirm("Sign in")
	p.counts(".dots circle", 5)
	p.set(`[aria-label="Whose view"]`, "(broker)")
	p.counts(".dots circle", 3)
	p.counts(".line.abstract", 1)
	p.set(`[aria-label="Whose view"]`, "north")
	p.counts(".dots circle", 4)
	p.search("across")
	p.sees("#panel", "Kiel ↔ (south)")
	p.search("transit")
	p.counts(".line.route.through", 1)
	main.Run(cut("Graz-Bonn"))
	p.counts(".line.cut", 1)

	order, err := json.Marshal(access.Order{Name: "nora", Role: access.Operator, Domain: "north"})
	twintest.Must(t, err)
	var issued access.Issued
	twintest.Must(t, main.Call(t.Context(), http.MethodPost, "/v1/tokens", nil, order, &issued))
	bound := visit(t, s.URL, "401")
	bound.fill("token", issued.Secret)
	bound.confirm("Sign in")
	bound.counts(".dots circle", 4)
	bound.search("graz-bonn")
	bound.press("Repair")
	bound.counts(".line.cut", 0)
	for _, view := range eval[[]string](bound, `[...document.querySelectorAll("#menu a")].map((a) => a.title)`) {
		bound.open(view) // a route that is closed to the token would show on the console
		bound.until(`!document.querySelector("#view").textContent.includes("Loading…")`)
	}
}
