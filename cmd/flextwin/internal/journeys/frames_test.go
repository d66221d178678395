package journeys

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

const (
	columns, rows   = 30, 25
	lightpaths      = 10_100 // each client has one off at times
	eventsPerSecond = 1000
	spell           = 8 * time.Second
)

func site(column, row int) string { return fmt.Sprintf("n%d.%d", column, row) }

// lattice has no coordinates, so the page lays it out.
func lattice() (n events.Network) {
	for column := range columns {
		for row := range rows {
			if column > 0 {
				n.Links = append(n.Links, events.Link{A: site(column-1, row), B: site(column, row), KM: float64(50 + (7*column+13*row)%100)})
			}
			if row > 0 {
				n.Links = append(n.Links, events.Link{A: site(column, row-1), B: site(column, row), KM: float64(50 + (11*column+5*row)%100)})
			}
		}
	}
	return n
}

// nearby draws a request whose ends are up to five columns and five rows apart.
func nearby(random *rand.Rand, n int) events.Request {
	column, row := random.IntN(columns-5), random.IntN(rows-5)
	return events.Request{ID: fmt.Sprint("s", n), From: site(column, row+random.IntN(6)), To: site(column+1+random.IntN(5), row+random.IntN(6)), Gbps: 200}
}

// churn removes services and asks for them anew at a steady rate, until ctx ends.
func churn(ctx context.Context, e *engine.Engine) {
	const clients = 100
	var all sync.WaitGroup
	for client := range clients {
		all.Go(func() {
			random, due := rand.New(rand.NewPCG(2, uint64(client))), time.Now().Add(time.Duration(client)*time.Second/eventsPerSecond)
			for n := client; ctx.Err() == nil; n = (n + clients) % lightpaths {
				request := nearby(random, n)
				for _, c := range []events.Command{&events.RemoveService{ID: request.ID}, &events.AddService{Request: request}} {
					due = due.Add(clients * time.Second / eventsPerSecond)
					time.Sleep(time.Until(due))
					_ = engine.Call(ctx, e, events.Main, "bench", c, &events.Ack{}) // the rate that results is reported
				}
			}
		})
	}
	all.Wait()
}

// record does a gesture in every frame of a spell, and returns the milliseconds between frames.
const record = `new Promise((done) => {
	const gaps = [], map = document.querySelector(".sheet"), board = document.querySelector(".board");
	let first, last;
	requestAnimationFrame(function frame(now) {
		if (last) gaps.push(now - last);
		[first, last] = [first ?? now, now];
		const forth = gaps.length %% 20 < 10;
		({
			pan: () => map.dispatchEvent(new KeyboardEvent("keydown", {key: forth ? "ArrowLeft" : "ArrowRight"})),
			zoom: () => map.dispatchEvent(new WheelEvent("wheel", {deltaY: forth ? -40 : 40, clientX: 600, clientY: 400})),
			steps: () => gaps.length %% 30 || map.dispatchEvent(new KeyboardEvent("keydown", {key: gaps.length %% 60 ? "-" : "+"})),
			scroll: () => (board.scrollTop += 40),
		})[%s]?.();
		now - first < %s ? requestAnimationFrame(frame) : done(gaps);
	});
})`

// busySeconds is the processor time that the page's thread has taken, which other load hardly changes.
func (p *tab) busySeconds() float64 {
	result, err := chromedp.Call(p.ctx, performance.GetMetrics, struct{}{})
	twintest.Must(p.t, err)
	return result.Metrics[slices.IndexFunc(result.Metrics, func(m *performance.Metric) bool { return m.Name == "ThreadTime" })].Value
}

// BenchmarkFrames measures frame times with 750 nodes, 10,000 lightpaths and 1,000 events a second.
// The server, its load and the browser share the machine, and the browser has no GPU.
func BenchmarkFrames(b *testing.B) {
	s := servertest.Start(b, func(c *server.Config) { c.Clock, c.Hardware.Devices = engine.Clock{Speed: 1}, server.NoDevices })
	start, random := &events.ImportTopology{Network: lattice()}, rand.New(rand.NewPCG(1, 0))
	for n := range lightpaths {
		start.Demands = append(start.Demands, nearby(random, n))
	}
	main := s.On(b, events.Main)
	main.Run(start)
	p := visit(b, s.URL)
	p.counts(".dots circle", columns*rows)
	_, err := chromedp.Call(p.ctx, performance.Enable, performance.EnableParams{})
	twintest.Must(b, err)

	ctx, stop := context.WithCancel(b.Context())
	var load sync.WaitGroup
	load.Go(func() { churn(ctx, s.Engine) })
	for _, scene := range []struct{ view, gesture string }{
		{"Map", "still"}, {"Map", "pan"}, {"Map", "zoom"}, {"Map", "steps"},
		{"Spectrum", "still"}, {"Spectrum", "scroll"}, {"Services", "still"}, {"Audit", "still"},
	} {
		p.open(scene.view)
		if scene.view == "Map" {
			p.press("Show all")
		}
		p.photograph(scene.view+"-large", false)
		b.Run(scene.view+"/"+scene.gesture, func(b *testing.B) {
			const seq, updates = "(async () => " + model + ".live.head.seq)()", "(async () => " + model + ".live.version)()"
			began, busy, heard, drawn := time.Now(), p.busySeconds(), eval[float64](p, seq), eval[float64](p, updates)
			gaps := eval[[]float64](p, record, scene.gesture, spell.Milliseconds())
			seconds := time.Since(began).Seconds()
			slices.Sort(gaps)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*(p.busySeconds()-busy)/float64(len(gaps)), "cpu-ms/frame")
			b.ReportMetric((eval[float64](p, seq)-heard)/seconds, "events/s")
			b.ReportMetric((eval[float64](p, updates)-drawn)/seconds, "updates/s")
			b.ReportMetric(eval[float64](p, "(async () => "+model+".live.lightpaths.size)()"), "lightpaths")
			for _, percent := range []int{50, 95, 99} {
				b.ReportMetric(gaps[len(gaps)*percent/100], fmt.Sprintf("p%d-ms", percent))
			}
		})
	}
	stop()
	load.Wait()
	p.agrees(main)
}
