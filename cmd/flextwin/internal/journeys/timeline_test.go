package journeys

import (
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"flextwin/adapters/networks"
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func repair(link string) *events.RepairLink {
	return &events.RepairLink{LinkRef: events.LinkRef{Link: link}}
}

// visitMarch shows a month in which each cut is repaired within hours.
func visitMarch(t *testing.T) *tab {
	t.Helper()
	network, _, err := networks.Load("deutsche-telekom")
	twintest.Must(t, err)
	network.Grid.Slices = 12
	history, err := os.ReadFile("../../../../examples/histories/march.csv")
	twintest.Must(t, err)
	s, _ := serveNetwork(t, network)
	p := visit(t, s.URL)
	p.sees(".labels", "Berlin")
	p.drop("march.csv", string(history))
	p.confirm("Import")
	p.sees("#notice", "Branch history-1")
	return p
}

// marksApart is an expression for whether no mark covers another, or the middle of the slider.
const marksApart = `[...document.querySelectorAll(".mark")].map((mark) => mark.getBoundingClientRect()).every((a, i, all) =>
	all.slice(i + 1).every((b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top) &&
	a.bottom <= document.querySelector(".track input").getBoundingClientRect().top + 4)`

func TestARepairSoonAfterItsCutHasAMark(t *testing.T) {
	t.Parallel()
	p := visitMarch(t)
	p.counts(".mark.cut", 2)
	p.photograph("march-light", false)
	p.press("Dark theme")
	p.photograph("march-dark", false)
	p.counts(".mark.repair", 2)
	p.until(marksApart)
	p.do(chromedp.MouseClickXY(p.spot(".mark.repair", 0.5, 0.5)))
	p.sees(".when", "11 Mar 09:40:00")

	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 0, 0))
	p.until(`document.querySelector("#tooltip").hidden`)
	x, y := p.spot(".mark.plan", 0.5, 0.5)
	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	p.sees("#tooltip", "restoration", "after_repair")
	p.photograph("march-plans", false)
}

func TestMergedMarksAreReachedOneByOne(t *testing.T) {
	t.Parallel()
	s, _ := serve(t, advance(time.Hour), cut("Kiel-Bonn"), cut("Ulm-Jena"), repair("Kiel-Bonn"), advance(time.Hour))
	p := visit(t, s.URL)
	p.lists(".mark.cut.several", "✕")
	const told = `document.querySelector(".track input").ariaValueText.includes(%s)`
	for _, link := range []string{"Kiel-Bonn", "Ulm-Jena", "Kiel-Bonn"} {
		p.do(chromedp.MouseClickXY(p.spot(".mark.cut", 0.5, 0.5)))
		p.until(told, link+" cut")
		p.sees("#tooltip b", link+" cut")
	}

	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 0, 0))
	p.focus(".track input")
	for _, summary := range []string{"Ulm-Jena cut", "Kiel-Bonn repaired"} {
		p.keys(kb.PageUp)
		p.until(told, summary)
		p.sees("#tooltip b", summary)
	}
	p.sees(".mark.repair[aria-current]")
	p.photograph("marks-by-keyboard", false)
	p.set(".track input", "600") // the repair is still the last event
	p.sees(".when", "01:30:00")
	p.keys(kb.PageDown)
	p.sees("#tooltip b", "Kiel-Bonn repaired")
	p.focus("#view")
	p.until(`document.querySelector("#tooltip").hidden`)
}

func TestThousandsOfMarksTakeFewElements(t *testing.T) {
	t.Parallel()
	s, main := serve(t, advance(3000*time.Minute))
	p := visit(t, s.URL)
	p.agrees(main)
	p.until(`performance.getEntriesByType("resource").some((r) => r.name.endsWith("/marks"))`)
	p.until(`((twin) => twin.marks = Array.from({length: 3000}, (_, i) =>
		({seq: i + 10, time: new Date(twin.start + i * 60000).toISOString(), kind: ["cut", "repair", "plan"][i %% 3], summary: "mark " + i})))(` + model + `)`)
	for _, width := range []int64{1365, 700} {
		p.do(chromedp.EmulateViewport(width, 768))
		p.until(`["cut", "repair", "plan"].map((kind) => document.querySelectorAll(".mark." + kind).length).every((n) => n > 5 && n < 100)`)
		p.until(marksApart)
		x, y := p.spot(".mark.cut", 0.5, 0.5)
		p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
		p.sees("#tooltip", "mark 0", "mark 3", "later")
		p.photograph(script("marks-crowded-%s", width), false)
	}
}

func TestMarksAreThinnedOnlyWhereAKindHasTooMany(t *testing.T) {
	t.Parallel()
	_, main := serve(t, policy(events.Settings{"restoration": "off"}))
	kept := func() (cuts int) {
		var marks projections.Marks
		twintest.Must(t, main.Call(t.Context(), http.MethodGet, "marks", nil, nil, &marks))
		for _, mark := range marks.List {
			if mark.Kind == "cut" {
				cuts++
			}
		}
		return cuts
	}
	for range 150 {
		main.Run(cut("Kiel-Bonn"), cut("Ulm-Jena"), repair("Kiel-Bonn"), repair("Ulm-Jena"))
	}
	twintest.Same(t, "the cuts that are kept of 300", kept(), 300)
	main.Run(cut("Kiel-Bonn"))
	if n := kept(); n < 150 || n > 300 {
		t.Errorf("%d cuts are kept of 301", n)
	}
}

func TestTheLatestEventsAreUnderTheirDays(t *testing.T) {
	t.Parallel()
	s, main := serve(t, advance(15*time.Hour), add("s1", "Kiel", "Ulm", 100), advance(21*time.Hour), add("s2", "Kiel", "Ulm", 100))
	p := visit(t, s.URL)
	p.lists(".feed li", "2 Mar", "12:00:00s2", "1 Mar", "15:00:00s1", "00:00:00")
	main.Run(advance(365*24*time.Hour), add("s3", "Kiel", "Ulm", 100))
	p.lists(".feed li", "2 Mar", "12:00:00s3", "2 Mar 2026", "s2", "1 Mar 2026", "s1", "00:00:00")
}
