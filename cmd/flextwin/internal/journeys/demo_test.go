package journeys

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"flextwin/cmd/flextwin/internal/demo"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

var (
	screenshots = flag.String("screenshots", "", "a `folder` for the pictures of the docs")
	everyView   = flag.Bool("every-view", false, "with -screenshots, take every view in light and dark")
)

// photograph saves a picture of the page, if that has been asked for.
func (p *tab) photograph(name string, forDocs bool) {
	if *screenshots == "" || !forDocs && !*everyView {
		return
	}
	// What is measured in one frame is drawn in the next.
	p.until(`await new Promise((done) => { let n = 4; (function frame() { n-- ? requestAnimationFrame(frame) : done(true) })() })`)
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	twintest.Must(p.t, err)
	twintest.Must(p.t, os.WriteFile(filepath.Join(*screenshots, strings.ReplaceAll(strings.ToLower(name), " ", "-")+".png"), picture, 0o644))
}

func TestTheDemoFillsEveryView(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	d, err := demo.Begin(t.Context(), s.Engine, s.Engine)
	twintest.Must(t, err)
	twintest.Must(t, d.PlayPast(t.Context()))
	main := s.On(t, events.Main)
	main.Fork("trial").Run(cut("Frankfurt-Munich"))
	main.Run(cut("Vienna-Prague"))

	p := visit(t, s.URL)
	p.sees(".mark.plan")
	for _, theme := range []string{"light", "dark"} {
		for _, view := range []struct{ name, selector, text string }{
			{"Map", ".feed", "restoration"},
			{"Spectrum", ".legend", "DP-QPSK"},
			{"Bookings", ".heading", "booked"},
			{"Services", "tbody", "Gb/s"},
			{"Virtual nets", ".vnet", "bank"},
			{"Functions", "tbody", "guarded"},
			{"IP layer", "tbody", "London → Berlin"},
			{"Plans", "#view .steps", "moved to"},
			{"What-if", `[data-key="changes"]`, "Frankfurt-Munich"},
			{"Weak spots", ".tags", "#1"},
			{"Audit", "tbody", "lightpath.moved"},
			{"Charts", ".plot", "%"},
			{"Power", "tbody", "Frankfurt"},
			{"Policy", "tbody", "45m"},
			{"API", "summary", "/events"},
		} {
			p.open(view.name)
			p.sees(view.selector, view.text)
			p.until(`!document.querySelector("#view").textContent.includes("Loading…")`)
			p.photograph(view.name+"-"+theme, view.name == "Map" && theme == "light" || view.name == "Spectrum" && theme == "dark")
		}
		eval[string](p, `location.hash = "#/bookings?on=Strasbourg-Frankfurt"`)
		p.sees(".matrix", "slice 100")
		p.photograph("matrix-"+theme, false)
		eval[string](p, `location.hash = "#/map?service=inspected"`)
		p.sees(".tags .stop", "dpi")
		p.sees(".story", "asked for")
		p.photograph("chain-"+theme, theme == "light")
		p.keys(kb.Escape)
		if *screenshots == "" || theme == "dark" {
			break
		}
		p.press("Dark theme")
		p.focus("#view")
	}
}
