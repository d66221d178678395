package journeys

import (
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"flextwin/events"
)

func sample(from, to string, gbps float64) *events.SampleTraffic {
	return &events.SampleTraffic{Rates: []events.Rate{{From: from, To: to, Gbps: gbps}}}
}

func TestTheIPLayerShowsLoadLossAndWhatACutWouldHit(t *testing.T) {
	t.Parallel()
	s, main := serve(t, policy(events.Settings{"ip_scheme": "off"}))
	p := visit(t, s.URL+"/#/ip")
	p.press("Build one…")
	p.confirm("Build")
	p.sees(".heading", "4 routers and 4 virtual links")

	main.Run(advance(time.Hour), sample("Kiel", "Bonn", 50), sample("Ulm", "Jena", 10), advance(2*time.Hour), sample("Kiel", "Bonn", 130), advance(time.Hour))
	p.lists("#view tbody tr", "Kiel → Bonndirect130 Gb/s–30 Gb/s", "Ulm → Jena")
	p.sees(".tags", "▲ 130%")
	p.counts(".line.lossy", 1)
	p.do(chromedp.MouseClickXY(p.spot(".line.lossy", 0.5, 0.5)))
	p.lists("#view tbody tr", "Kiel → Bonn")
	p.press("Virtual links")
	p.sees("tr.chosen", "vlink:", "130%")

	p.set(".track input", "400")
	p.sees("tr.chosen", "50%")
	p.counts(".line.lossy", 0)
	p.press("Back to now")

	p.search("ulm-jena")
	p.press("IP flows")
	p.lists("#view tbody tr", "Ulm → Jenavia Bonn, Kiel")
	p.counts(".ip-view .line.cut", 1)
}

func TestAnAnomalyIsShown(t *testing.T) {
	t.Parallel()
	s, main := serve(t, policy(events.Settings{"ip_scheme": "odeon"}),
		&events.ConfigureIP{AddRouters: []string{"Kiel", "Bonn"}, AddLinks: []events.IPLink{{A: "Kiel", B: "Bonn"}}})
	for range 3 {
		main.Run(sample("Kiel", "Bonn", 60), advance(24*time.Hour))
	}
	main.Run(sample("Kiel", "Bonn", 85))
	p := visit(t, s.URL+"/#/ip")
	p.sees("tbody tr", "anomaly", "85 Gb/s", "60 Gb/s")
	p.sees(".figures", "1anomaly")
	p.press("Virtual links")
	p.sees("tbody tr", "soon")
	main.Run(advance(2 * time.Minute))
	p.sees("tbody tr", "200 Gb/s")
}
