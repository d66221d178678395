package journeys

import (
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

func TestEachRequestIsAcceptedWithAllThatItsFormOffers(t *testing.T) {
	t.Parallel()
	network := square
	network.Nodes = []events.Node{{Name: "Kiel"}, {Name: "Bonn", Functions: map[string]int{"nat": 4}}, {Name: "Ulm"}, {Name: "Jena"}}
	s, main := serveNetwork(t, network)
	p := visit(t, s.URL+"/#/bookings")
	forms := []struct {
		opener, action string
		fields         []string
	}{
		{"Add a service", "Add", []string{"from", "Kiel", "to", "Ulm"}},
		{"Add a service", "Add", []string{"kind", "multicast", "from", "Kiel", "to-1", "Ulm", "to-2", "Bonn"}},
		{"Add a service", "Add", []string{"kind", "chain", "from", "Kiel", "to", "Ulm", "function-1", "nat"}},
		{"Add a service", "Add", []string{"kind", "virtual", "from-1", "Kiel", "to-1", "Ulm", "from-2", "Ulm", "to-2", "Bonn"}},
		{"Book…", "Book", []string{"from", "Kiel", "to", "Ulm"}},
	}
	for _, form := range forms {
		p.press(form.opener)
		p.fill(form.fields...)
		p.until(`[...document.querySelectorAll("dialog [type=checkbox]")].filter((box) => box.checked = true).length`)
		p.photograph("form-"+form.action, false)
		p.confirm(form.action)
	}
	twintest.Same(t, "the services", len(main.View("").Services), len(forms))
}

func TestABookingFromSecondsAheadStartsAfterNow(t *testing.T) {
	t.Parallel()
	s, _ := serve(t, advance(10*time.Second))
	p := visit(t, s.URL+"/#/map?at=2026-03-01T00:00:30Z")
	p.press("Book a service")
	p.fill("from", "Kiel", "to", "Ulm")
	p.confirm("Book")
	p.sees("#panel", "1 Mar 00:01:00")
}

func TestAServiceHasOnlyTheButtonsThatCanWork(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("plain", "Kiel", "Ulm", 100),
		&events.AddService{Request: events.Request{ID: "tree", From: "Bonn", Destinations: []string{"Kiel", "Ulm"}, Gbps: 100, Pinned: true}},
		&events.ConfigureIP{AddRouters: []string{"Kiel", "Bonn"}, AddLinks: []events.IPLink{{A: "Kiel", B: "Bonn"}}}, advance(time.Hour))
	p := visit(t, s.URL)
	for _, service := range main.View("").Services {
		want, named := map[string][]string{"plain": {"Resize…", "Join…", "Remove…"}, "tree": {"Join…", "Remove…"}}[service.ID]
		if !named { // it carries the virtual link
			want = []string{"Remove…"}
		}
		p.search(service.ID)
		p.sees("#panel h2", service.ID)
		p.lists("#panel .tools button", want...)
	}
}

func TestAViewerIsNotOfferedAnImport(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.WithTokens)
	p := visit(t, s.URL, "401")
	p.fill("token", s.Token(t, "vera", access.Viewer))
	p.confirm("Sign in")
	p.letGo("line.csv", "a,b,km\nX,Y,80\n")
	p.sees(".toast", "may not import")
	p.counts("dialog", 0)
}
