package journeys

import (
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func serviceIDs(b servertest.Branch) []string {
	ids := []string{}
	for _, svc := range b.View("").Services {
		ids = append(ids, svc.ID)
	}
	return ids
}

func eventCount(b servertest.Branch, eventType string) int {
	return len(b.Events(url.Values{"type": {eventType}}))
}

// loseReply lets the next command whose address has some text reach the server, and answers as a proxy does that has lost it.
func (p *tab) loseReply(text string) {
	p.t.Helper()
	eval[bool](p, `{ const real = fetch; window.fetch = async (address, init) => {
		const reply = await real(address, init);
		if (!init?.method || !address.includes(%s) || address.includes("dry_run")) return reply;
		window.fetch = real;
		return new Response("", {status: 502});
	}; true }`, text)
}

// retry presses a dialog's button, loses the reply, and presses it again.
func (p *tab) retry(button, route string) {
	p.t.Helper()
	p.loseReply(route)
	p.press(button)
	p.sees("dialog .problem", "It is not known whether this was done")
	p.confirm(button)
}

func TestADialogKeepsItsBranch(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Ulm", 100), add("s2", "Kiel", "Bonn", 100))
	trial, before := main.Fork("trial"), main.View("").Seq
	p := visit(t, s.URL)
	// begin goes from main to an address on the branch, opens a dialog there, and goes back.
	begin := func(address, button string) {
		t.Helper()
		eval[string](p, `location.hash = "#/map"`)
		p.sees(".mode", "Live")
		eval[string](p, `location.hash = %s`, address)
		p.agrees(trial)
		p.press(button)
		p.sees("dialog .target", "branch trial")
		eval[bool](p, `(history.back(), true)`)
		p.sees("dialog .target", "branch trial", "the page now shows the live network")
	}

	begin("#/services?branch=trial&service=s1", "Remove…")
	p.photograph("dialog-elsewhere", false)
	p.confirm("Remove")
	begin("#/services?branch=trial&service=s2", "Resize…")
	p.fill("gbps", "200")
	p.confirm("Resize")
	begin("#/policy?branch=trial", "Change fit")
	p.fill("fit", "last")
	p.confirm("Set")
	begin("#/map?branch=trial", "Add a service")
	p.fill("from", "Ulm", "to", "Jena", "id", "s3")
	p.confirm("Add")
	p.sees("#notice", "Branch trial")
	begin("#/whatif?branch=trial", "Fork here…")
	p.fill("name", "grandchild")
	p.confirm("Fork")

	twintest.Same(t, "main's last event", main.View("").Seq, before)
	twintest.Same(t, "the services of the branch's fork", serviceIDs(s.On(t, "grandchild")), []string{"s2", "s3"})
	twintest.Same(t, "the branch's resizes and policies", []int{eventCount(trial, "service.resized"), eventCount(trial, "policy.set")}, []int{1, 1})
}

func TestALostReplyDoesNothingTwice(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	main := s.On(t, events.Main)
	p := visit(t, s.URL, "409", "404") // a selected service is not on every branch
	p.sees("#view", "Start with a network")
	p.drop("line.csv", "a,b,km\nX,Y,80\nY,Z,90\n")
	p.retry("Import", "/topology")
	twintest.Same(t, "the imports", eventCount(main, "topology.imported"), 1)

	p.press("Add a service")
	p.fill("from", "X", "to", "Z")
	p.loseReply("/services")
	p.press("Add")
	p.sees("dialog .problem", "It is not known")
	p.photograph("dialog-in-doubt", false)
	p.confirm("Add")
	twintest.Same(t, "the services", len(serviceIDs(main)), 1)
	p.press("Remove…")
	p.retry("Remove", "/commands")

	// A changed form is another command.
	p.press("Add a service")
	p.fill("from", "X", "to", "Y", "id", "first")
	p.loseReply("/services")
	p.press("Add")
	p.sees("dialog .problem", "It is not known")
	p.fill("id", "second")
	p.confirm("Add")
	twintest.Same(t, "the services", serviceIDs(main), []string{"first", "second"})

	// So is one that was refused.
	main.Run(cut("Y-Z"))
	p.press("Add a service")
	p.fill("from", "Y", "to", "Z", "id", "third")
	p.press("Add")
	p.sees("dialog .problem", "Refused")
	main.Run(&events.RepairLink{LinkRef: events.LinkRef{Link: "Y-Z"}})
	p.confirm("Add")

	p.open("What-if")
	p.press("Fork here…")
	p.retry("Fork", "v1/branches")
	s.On(t, "trial-1").Run(add("promoted", "X", "Y", 100))
	p.press("Promote…")
	p.retry("Carry out 1 step", "/promote")
	p.sees(".toast", "trial-1 is promoted")

	main.Run(&events.SubmitPlan{Planner: "mine", Propose: true, Steps: []events.Step{{Op: events.OpRemove, Service: "first"}}})
	p.open("Plans")
	p.press("Approve…")
	p.retry("Carry out 1 step", "/approve")
	twintest.Same(t, "the services", serviceIDs(main), []string{"second", "third", "promoted"})

	p.drop("week.csv", "time,action,id,from,to,gbps\n2026-01-01T00:00:00Z,add,old,X,Z,100\n")
	p.retry("Import", "/history")
	p.sees("#notice", "Branch history-1")

	// A button with no form offers to try again.
	p.search("x-y")
	p.loseReply("/links/fail")
	p.press("Cut")
	p.sees("dialog", "branch history-1", "It is not known")
	p.confirm("Try again")
	history := s.On(t, "history-1")
	twintest.Same(t, "the cuts, and the commands that were ignored", []int{eventCount(history, "link.failed"), eventCount(history, "command.ignored")}, []int{1, 0})
}

func TestADoubleClickIsOneCommand(t *testing.T) {
	t.Parallel()
	s, main := serve(t)
	trial := main.Fork("trial")
	p := visit(t, s.URL+"/#/map?branch=trial&link=Kiel-Bonn")
	p.sees("#panel button.danger", "Cut")
	x, y := p.spot("#panel button.danger", 0.5, 0.5)
	p.do(chromedp.MouseClickXY(x, y))
	p.sees("#panel button.primary", "Repair")
	x, y = p.spot("#panel button.primary", 0.5, 0.5)
	p.do(chromedp.MouseClickXY(x, y, chromedp.ClickCount(2)))

	p.press("Add a service")
	p.fill("from", "Ulm", "to", "Jena")
	eval[bool](p, `{ const form = document.querySelector("dialog form"); form.requestSubmit(); form.requestSubmit(); true }`)
	p.counts("dialog", 0)
	twintest.Same(t, "the repairs and the services", []int{eventCount(trial, "link.repaired"), len(serviceIDs(trial))}, []int{0, 1})
}

func TestOnlyWhatWasPreviewedIsDone(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("live", "Kiel", "Ulm", 400), add("wide", "Kiel", "Bonn", 400))
	trial := main.Fork("trial")
	trial.Run(add("new", "Ulm", "Jena", 100))
	p := visit(t, s.URL+"/#/whatif?branch=trial", "409")
	p.press("Promote…")
	p.sees("dialog", "On the live network", "add new", "No service goes dark")

	trial.Run(&events.RemoveService{ID: "live"}, &events.ResizeService{ID: "wide", Gbps: 100})
	p.press("Carry out 1 step")
	p.sees("dialog .problem", "Nothing was done")
	p.sees("dialog .losses", "takes away 700 Gb/s", "live is removed and goes dark, losing 400 Gb/s", "wide is reduced from 400 Gb/s to 100 Gb/s")
	p.photograph("dialog-preview", false)
	twintest.Same(t, "main's services", serviceIDs(main), []string{"live", "wide"})
	main.Run(add("aside", "Jena", "Kiel", 100))
	p.confirm("Carry out 3 steps")
	twintest.Same(t, "main's services", serviceIDs(main), []string{"wide", "aside", "new"})

	p.open("Plans")
	p.press("Undo…")
	p.sees("dialog .losses", "new is removed and goes dark, losing 100 Gb/s")
	p.confirm("Carry out 3 steps")

	main.Run(&events.SubmitPlan{Planner: "mine", Propose: true, Steps: []events.Step{{Op: events.OpRelease, Service: "aside"}}})
	p.sees("#view .card .losses", "aside goes dark and stays down, losing 100 Gb/s")
	p.photograph("proposal", false)
	p.press("Approve…")
	p.sees("dialog .losses", "losing 100 Gb/s")
	main.Run(&events.ResizeService{ID: "aside", Gbps: 400})
	p.press("Carry out 1 step")
	p.sees("dialog .losses", "losing 400 Gb/s")
	twintest.Same(t, "the releases", eventCount(main, "lightpath.released"), 0)
}
