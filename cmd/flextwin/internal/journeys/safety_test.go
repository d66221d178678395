package journeys

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

func TestALostConnectionIsShownAndCaughtUp(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Ulm", 100))
	p := visit(t, s.URL)
	p.agrees(main)

	p.tolerate("net::ERR_")
	address := strings.TrimPrefix(s.URL, "http://")
	s.Restart() // at another address, where the page cannot see what happens
	p.sees(".mode", "Offline")
	p.sees("#notice", "The connection is lost")
	s.On(t, events.Main).Run(add("missed", "Ulm", "Jena", 100), &events.RemoveService{ID: "missed"}, cut("Ulm-Jena"))
	s.Config.HTTP = address
	s.Restart()

	p.sees(".mode", "Live")
	p.agrees(main)
	p.sees(".feed", "missed (100 Gb/s) set up", "missed removed")
	p.counts(".mark.cut", 1)
}

func TestSignInAndRoles(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.WithTokens)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: square})
	p := visit(t, s.URL, "401")
	p.fill("token", "wrong")
	p.press("Sign in")
	p.sees("dialog .problem", "token")
	p.fill("token", s.Token(t, "vera", access.Viewer))
	p.confirm("Sign in")
	p.agrees(main)
	p.sees("#header button:disabled", "Add a service")

	p.press("Sign out vera (viewer)")
	p.fill("token", s.Token(t, "otto", access.Operator))
	p.confirm("Sign in")
	p.press("Add a service")
	p.fill("from", "Kiel", "to", "Ulm")
	p.confirm("Add")
	p.sees("#panel", "otto asked for")

	twintest.Must(t, main.Call(t.Context(), http.MethodDelete, "/v1/tokens/otto", nil, nil, nil))
	p.sees("dialog", "no longer valid")
}

func TestNothingOfARevokedTokenOutlivesIt(t *testing.T) {
	t.Parallel()
	network := events.Network{Links: []events.Link{{A: "Kiel", B: "Bonn", KM: 100}, {A: "Bonn", B: "Ulm", KM: 100}, {A: "Ulm", B: "Linz", KM: 100}}}
	for name, domain := range map[string]string{"Kiel": "north", "Bonn": "north", "Ulm": "south", "Linz": "south"} {
		network.Nodes = append(network.Nodes, events.Node{Name: name, Domain: domain})
	}
	s := servertest.Start(t, servertest.WithTokens)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: network}, add("northern-secret", "Kiel", "Bonn", 100), add("southern", "Ulm", "Linz", 100))
	p := visit(t, s.URL+"/#/audit", "401")
	p.fill("token", s.BoundToken(t, "nora", "north"))
	p.confirm("Sign in")
	p.sees("tbody", "northern-secret")
	p.search("northern-secret")
	p.press("Remove…")
	eval[bool](p, `window.ofNora = true`)

	twintest.Must(t, main.Call(t.Context(), http.MethodDelete, "/v1/tokens/nora", nil, nil, nil))
	p.sees("dialog", "no longer valid")
	const traces = `[window.ofNora ?? false, (location.href + document.body.textContent).includes("northern-secret")]`
	twintest.Same(t, "what is left behind the form", eval[[]bool](p, traces), []bool{false, false})
	p.fill("token", s.BoundToken(t, "susi", "south"))
	p.confirm("Sign in")
	p.open("Audit")
	p.sees("tbody", "southern")
	twintest.Same(t, "what is left for the next token", eval[[]bool](p, traces), []bool{false, false})
	twintest.Same(t, "whether a browser may keep an answer",
		eval[string](p, `fetch("v1/branches/main/audit", {headers: {Authorization: "Bearer " + %s}}).then((reply) => reply.headers.get("Cache-Control"))`, main.Token), "no-store")
}

func TestNamesWithMarkupStayTextInEveryView(t *testing.T) {
	t.Parallel()
	const node, service = `<img src=x id=made>`, `<b id=made>&amp;"?#%/`
	s := servertest.Start(t)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: events.Network{Links: []events.Link{{A: node, B: "B", KM: 1}, {A: node, B: "B", KM: 2}}}},
		add(service, node, "B", 100), advance(time.Hour))
	main.Fork("trial").Run(cut(node + "-B"))
	p := visit(t, s.URL+"/#/map?branch=trial")
	p.sees(".labels", node)
	p.search("amp")
	p.sees("#panel .story", node)
	p.sees("#panel h2", service)

	for _, theme := range []string{"Dark theme", "Light theme"} {
		before := eval[string](p, `getComputedStyle(document.body).backgroundColor`)
		p.press(theme)
		p.until(`getComputedStyle(document.body).backgroundColor !== %s`, before)
		for _, view := range eval[[]string](p, `[...document.querySelectorAll("#menu a")].map((a) => a.title)`) {
			p.open(view)
			p.until(`document.querySelector("#view h1") && !document.querySelector("#view").textContent.includes("Loading…")`)
			twintest.Same(t, "elements made from a name in "+view, eval[int](p, `document.querySelectorAll("#made").length`), 0)
			twintest.Same(t, "whether "+view+" fits the window", eval[bool](p, `document.body.scrollWidth <= innerWidth && document.body.scrollHeight <= innerHeight`), true)
		}
	}
	twintest.Same(t, "what came from other hosts",
		eval[int](p, `performance.getEntriesByType("resource").filter((r) => !r.name.startsWith(location.origin + "/")).length`), 0)

	reply, err := http.Get(s.URL)
	twintest.Must(t, err)
	defer reply.Body.Close()
	policy := reply.Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "require-trusted-types-for") || strings.Contains(policy, "unsafe") {
		t.Errorf("the content security policy is %q", policy)
	}
}

func TestABadAddressSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	s, main := serve(t)
	p := visit(t, s.URL+"/#/nowhere?branch=gone", "404", "422")
	p.sees("#view", "gone")
	p.press("Go to the live network")
	p.agrees(main)
	eval[string](p, `location.hash = "#/map?at=yesterday"`)
	p.sees("#notice", "neither a sequence number nor an RFC 3339 time")
}
