package journeys

import (
	"net/url"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

// square is a ring of four with 16 slices, and no coordinates.
var square = events.Network{Grid: events.Grid{Slices: 16}, Links: []events.Link{
	{A: "Kiel", B: "Bonn", KM: 100}, {A: "Bonn", B: "Ulm", KM: 100}, {A: "Ulm", B: "Jena", KM: 200}, {A: "Jena", B: "Kiel", KM: 200},
}}

func add(id, from, to string, gbps float64) *events.AddService {
	return &events.AddService{Request: events.Request{ID: id, From: from, To: to, Gbps: gbps}}
}

func advance(d time.Duration) *events.AdvanceClock {
	return &events.AdvanceClock{Duration: events.Duration(d)}
}

func cut(link string) *events.FailLink { return &events.FailLink{LinkRef: events.LinkRef{Link: link}} }

// serve starts a server with the square, and runs commands on its main.
func serve(t *testing.T, commands ...events.Command) (*servertest.Server, servertest.Branch) {
	t.Helper()
	return serveNetwork(t, square, commands...)
}

func serveNetwork(t *testing.T, network events.Network, commands ...events.Command) (*servertest.Server, servertest.Branch) {
	t.Helper()
	s := servertest.Start(t)
	main := s.On(t, events.Main)
	main.Run(append([]events.Command{&events.ImportTopology{Network: network}}, commands...)...)
	return s, main
}

func TestAnEmptyServerLeadsToANetworkAndFilesCanBeDropped(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	p := visit(t, s.URL, "422")
	p.sees("#view", "Start with a network", "flextwin topology import")
	p.photograph("welcome", false)
	p.press("NSFNET")
	p.sees(".labels", "Seattle")

	p.drop("broken.csv", "a,b,km\nX,Y,far\n")
	p.press("Import")
	p.sees("dialog .problem", "broken.csv", "far")
	p.confirm("Cancel")

	p.drop("line.csv", "a,b,km\nX,Y,80\nY,Z,90\n")
	p.press("Import")
	p.sees("dialog", "Replace the network", "link X-Y added")
	twintest.Same(t, "the nodes before the preview is accepted", len(s.On(t, events.Main).View("").Nodes), 14)
	p.confirm("Replace")
	p.counts(".line", 2)

	p.drop("week.csv", "time,action,id,from,to,gbps\n2026-01-01T00:00:00Z,add,old,X,Z,100\n2026-01-02T00:00:00Z,fail,,X,Y,\n")
	p.confirm("Import")
	p.sees("#notice", "Branch history-1")
	p.counts(".line.cut", 1)
	p.agrees(s.On(t, "history-1"))
}

func TestServicesLinksAndPolicyAreOperated(t *testing.T) {
	t.Parallel()
	s, main := serve(t)
	p := visit(t, s.URL, "409")
	p.press("Add a service")
	p.fill("from", "Kiel", "to", "Ulm", "size", "400", "id", "s1")
	p.confirm("Add")
	p.sees("#panel", "s1", "Kiel – Bonn – Ulm", "slices 0–3", "191.325 THz", "page asked for 400 Gb/s")
	p.counts(".line.route", 2)

	p.press("Resize…")
	p.fill("gbps", "800")
	p.confirm("Resize")
	p.sees("#panel", "slices 0–7")

	p.search("kiel-bonn")
	p.press("Cut")
	p.sees("dialog", "on the live network?")
	p.confirm("Cut")
	p.counts(`.line.cut[data-link="Kiel-Bonn"]`, 1)
	p.agrees(main)

	p.press("Add a service")
	p.fill("from", "Kiel", "to", "Jena", "size", "12", "unit", "slices")
	p.press("Add")
	p.sees("dialog .problem", "Refused: spectrum", "The bottleneck is link Jena-Kiel", "widest gap 8")
	p.confirm("Cancel")
	p.press("Repair")
	p.counts(".line.cut", 0)

	p.open("Policy")
	p.press("Change fit")
	p.fill("fit", "last")
	p.confirm("Set")
	p.sees(`tr[data-key="fit"] b`, "last")
	twintest.Same(t, "the meaning of fit", eval[string](p, `document.querySelector('tr[data-key="fit"]').lastChild.firstChild.textContent`), "Which free slot is taken: ")

	p.open("Services")
	p.press("s1")
	p.press("Remove…")
	p.confirm("Remove")
	p.sees("#view", "There are none yet")
	p.agrees(main)
	twintest.Same(t, "the removals in the page's name", len(main.Events(url.Values{"actor": {"page"}, "type": {"service.removed"}})), 1)
}

func TestPlansAreApprovedAndRejected(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Ulm", 100),
		&events.SetPolicy{Policy: events.Settings{"restoration_mode": "propose", "after_repair_mode": "propose"}}, cut("Kiel-Bonn"))
	p := visit(t, s.URL)
	p.press("1 plan to approve or reject")
	p.sees("#view .card", "of restoration", "proposed", "s1 moved to Kiel – Jena – Ulm")
	p.press("Approve…")
	p.confirm("Carry out 1 step")
	p.sees(".toast", "is approved")
	twintest.Same(t, "the service", main.View("").Services[0].Status, events.Up)

	main.Run(&events.RepairLink{LinkRef: events.LinkRef{Link: "Kiel-Bonn"}})
	p.sees("#view .card", "of after_repair", "proposed")
	p.press("Reject…")
	p.fill("reason", "not tonight")
	p.confirm("Reject")
	p.sees("#view .card", "rejected", "not tonight")
	twintest.Same(t, "its route", main.View("").Lightpaths[0].Route[1], "Jena")
}
