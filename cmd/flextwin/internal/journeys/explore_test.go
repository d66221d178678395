package journeys

import (
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestTheMapPansZoomsAndSelects(t *testing.T) {
	t.Parallel()
	s, _ := serve(t, add("s1", "Kiel", "Bonn", 1400))
	p := visit(t, s.URL)
	const link = `[data-link="Kiel-Bonn"]`
	p.counts(link+".load-4", 1)
	p.sees(".tags", "88%")
	p.counts(".labels text", 4)

	x, y := p.spot(link, 0.5, 0.5)
	p.do(chromedp.MouseClickXY(x, y))
	p.sees("#panel", "Kiel-Bonn", "14 of 16 slices", "s1")

	p.do(chromedp.DragAndDropXY(x, y, x+50, y+30))
	p.until(`((box) => Math.hypot(box.x + box.width / 2 - %s, box.y + box.height / 2 - %s) < 3)(document.querySelector(%s).getBoundingClientRect())`, x+50, y+30, link)
	length := eval[float64](p, `document.querySelector(%s).getTotalLength()`, link)
	p.focus(".sheet")
	p.keys("+")
	p.until(`Math.abs(document.querySelector(%s).getTotalLength() / %s - 1.5) < 0.02`, link, length)
	p.keys(kb.Escape)
	p.sees("#panel", "Fullest links")
}

func TestTheMapLeavesRoomForNames(t *testing.T) {
	t.Parallel()
	var network events.Network
	for _, ends := range [][2]string{
		{"Oslo", "Bergen"}, {"Oslo", "Kristiansand"}, {"Kristiansand", "Stavanger"}, {"Stavanger", "Bergen"}, {"Bergen", "Ålesund"},
		{"Ålesund", "Trondheim"}, {"Trondheim", "Oslo"}, {"Trondheim", "Mo i Rana"}, {"Mo i Rana", "Oslo"},
	} {
		network.Links = append(network.Links, events.Link{A: ends[0], B: ends[1], KM: 300})
	}
	s, _ := serveNetwork(t, network, add("c1", "Oslo", "Bergen", 400))
	p := visit(t, s.URL+"/#/map?service=c1")
	p.do(chromedp.EmulateViewport(1400, 900))
	p.sees("#panel", "c1")
	p.counts(".labels text", 7)
	p.until(`((map) => [...document.querySelectorAll(".labels text")].map((name) => name.getBoundingClientRect()).every((name) =>
		name.left >= map.left && name.right <= map.right && name.top >= map.top && name.bottom <= map.bottom))(document.querySelector(".netmap").getBoundingClientRect())`)
	p.photograph("names", false)
}

func TestTheSpectrumTellsOfItsBlocksAndShowsADefragmentation(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("gap", "Kiel", "Bonn", 400), add("s1", "Kiel", "Bonn", 400), &events.RemoveService{ID: "gap"})
	p := visit(t, s.URL+"/#/spectrum")
	p.sees("#view", "16 slices")
	// The first row's middle, a share of the way along the canvas.
	const painted = `((canvas) => canvas.getContext("2d").getImageData(canvas.width * %s, 42, 1, 1).data.join())(document.querySelector(".board canvas"))`
	const block = `(await import("/page/core/theme.js")).colour("hue-0").match(/\d+/g).join() + ",255"`
	p.until(painted+" === "+block+" && "+painted+" !== "+block, 0.4, 0.15)

	x, _ := p.spot(".board canvas", 0.4, 0)
	_, top := p.spot(".board canvas", 0, 0)
	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, top+42))
	p.sees("#tooltip", "s1", "Kiel ↔ Bonn", "slices 4–7", "191.375 THz", "DP-16QAM", "Margin")

	p.press("Defragment…")
	p.press("Run")
	p.sees("dialog", "move s1 to Kiel – Bonn, slices 0–3", "No service goes dark")
	p.confirm("Carry out 1 step")
	p.until(model + `.shown.moves.get("s1/1")?.from.first_slice === 4`)
	p.until(painted+" !== "+block+" && "+painted+" === "+block, 0.4, 0.15)
	p.agrees(main)

	p.open("Plans")
	p.press("Watch it step by step")
	p.sees(".mode", "Past")
	p.until(model + `.shown.moves.has("s1/1") && ` + model + `.shown !== ` + model + `.live`)

	p.enterBoard()
	p.keys(kb.ArrowRight + kb.Enter)
	p.sees("#panel h2", "s1")
}

func TestTheSliderMovesEveryViewAndTheAddressCanBeShared(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("early", "Kiel", "Ulm", 100), advance(time.Hour), cut("Kiel-Bonn"),
		advance(time.Hour), add("late", "Ulm", "Jena", 100), advance(2*time.Hour))
	p := visit(t, s.URL)
	p.sees(".mode", "Live")
	p.counts(".line.cut", 1)
	p.counts(".mark.cut", 1)

	p.set(".track input", "100")
	p.sees(".mode", "Past")
	p.sees(".when", "1 Mar 00:30:00")
	p.counts(".line.cut", 0)
	p.open("Services")
	p.counts("tbody tr", 1)
	p.open("Audit")
	p.until(`document.querySelector("tbody tr").textContent.includes("early")`)

	p.focus(".track input")
	p.keys(kb.PageUp)
	p.open("Map")
	p.search("early")
	p.sees("#panel .status", "down")

	shared := visit(t, eval[string](p, "location.href"))
	shared.sees("#notice", "The past of main")
	shared.sees("#panel", "early", "down", "Link Kiel-Bonn was cut")
	shared.counts(".line.cut", 1)
	shared.set(`[aria-label="Speed"]`, "86400")
	shared.press("Play")
	shared.sees(".mode", "Live")
	shared.agrees(main)

	shared.open("Charts")
	shared.sees(".chart", "Load", "4.7%") // 2 slices on the detour and 1, of 64
	shared.until(`document.querySelectorAll(".chart .curve").length >= 5`)
	x, y := shared.spot(".plot svg", 0.2, 0.5)
	shared.do(chromedp.MouseClickXY(x, y))
	shared.sees(".mode", "Past")
	shared.sees(".chart", "Load", "3.1%")
}

func TestWhatIfsAreTriedComparedAndPromoted(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Bonn", 1200), add("s2", "Ulm", "Jena", 1200), advance(time.Hour))
	p := visit(t, s.URL+"/#/cuts")
	p.sees(".tags", "#1")
	p.sees("tbody tr", "Kiel-Bonn", "1.2 Tb/s")
	p.press("Try")
	p.sees("#notice", "Branch cut-1")
	p.sees(`[data-key="changes"]`, "link Kiel-Bonn is cut")
	p.until(`[...document.querySelectorAll(".pair figure")].map((side) => side.querySelectorAll(".line").length + "/" + side.querySelectorAll(".line.cut").length).join() === "4/0,4/1"`)
	twintest.Same(t, "the link on main", main.View("").Links[0].Up, true)
	p.tolerate("404") // a comparison with the branch may be under way as it goes
	p.press("Delete…")
	p.confirm("Delete")
	p.sees(".mode", "Live")
	p.counts(".tree a", 1)

	p.press("Replay under another policy…")
	p.fill("fit", "last")
	p.confirm("Run")
	p.sees(`[data-key="outcome"]`, "As it was", "kWh", "They part at")
	p.sees(`[data-key="changes"] tr`, "s1", "slices 0–11", "slices 4–15")
	p.until(`document.querySelector('[data-key="changes"] tbody tr').getBoundingClientRect().bottom < document.querySelector("#timeline").offsetTop`)
	p.press("Back to live")
	p.until(`document.querySelector('[aria-label="Branch"]').value === "main"`)

	p.press("Fork here…")
	p.fill("name", "trial")
	p.confirm("Fork")
	p.sees(".mode", "Branch")
	s.On(t, "trial").Run(add("new", "Bonn", "Ulm", 100))
	p.sees(`[data-key="changes"] tr`, "added", "new")
	p.press("Promote…")
	p.sees("dialog", "add new on Bonn – Ulm")
	twintest.Same(t, "main's services after the preview", len(main.View("").Services), 2)
	p.confirm("Carry out 1 step")
	p.sees(".mode", "Live")
	twintest.Same(t, "main's services", len(main.View("").Services), 3)
	p.agrees(main)
}

func TestADifferenceSaysWhichServiceWentDown(t *testing.T) {
	t.Parallel()
	s, main := serve(t, &events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, add("s1", "Kiel", "Bonn", 100))
	main.Fork("trial").Run(cut("Kiel-Bonn"))
	visit(t, s.URL+"/#/whatif?branch=trial").sees(`[data-key="changes"] tr`, "s1", "100 Gb/s, up", "100 Gb/s, down")
}

func TestTheAuditFiltersAndTheReferenceOpens(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Ulm", 100), cut("Kiel-Bonn"))
	trial := main.Fork("trial")
	for range 150 {
		trial.Run(advance(time.Second))
	}
	p := visit(t, s.URL+"/#/audit?branch=trial")
	p.counts("tbody tr", 100)
	p.press("Older")
	p.sees("tbody tr:last-child", "topology.imported")
	p.set("[name=type]", "link")
	p.counts("tbody tr", 1)
	p.sees("tbody", "link Kiel-Bonn cut")
	p.set("[name=type]", "")
	p.set("[name=of]", "s1")
	p.sees("tbody", "service.added", "lightpath.moved")
	p.press("story")
	p.sees("#panel .story", "That took it down.", "restoration")

	p.open("API")
	p.sees("summary", "/v1/branches/{branch}/state")
	p.set(".filters input", "ask for a service")
	p.counts(".scrolls > details", 1)
	p.focus("summary")
	p.keys(kb.Enter)
	p.press("AddService")
	p.sees("#view table", "first_slice")
}
