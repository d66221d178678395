package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// scrapeTimeout keeps a part that hangs from taking the other metrics with it.
const scrapeTimeout = 3 * time.Second

// Sources is what is asked at each scrape. The gauges of one that fails are left out.
type Sources struct {
	Ready func(context.Context) error
	Lags  func(context.Context) ([]projections.Lag, error)
	// Relayed returns the last event of a branch that JetStream has.
	Relayed func(ctx context.Context, branch string) (int64, error)
	State   func(ctx context.Context, branch string, at events.Point) (*state.Reader, error)
	Stalls  func() []engine.Stall
	Jobs    func() []jobs.Status
}

// Watch adds the gauges.
func (m *Metrics) Watch(s Sources) { m.registry.MustRegister(gauges{s}) }

func gauge(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(namespace+"_"+name, help, labels, nil)
}

var (
	ready         = gauge("ready", "Whether the server can commit commands.")
	stalled       = gauge("main_stalled_seconds", "How long main's writer has taken no command, and its oldest trigger has been open.", "part")
	stuck         = gauge("main_stuck", "Whether that is so long that the server is not ready.", "part")
	jobCount      = gauge("jobs", "The long work on this server.", "state")
	branches      = gauge("branches", "How many branches there are.")
	head          = gauge("head_seq", "The last event of main.")
	relayLag      = gauge("relay_lag_events", "The events of main that JetStream does not have yet.")
	projectionLag = gauge("projection_lag_events", "The events that are not projected yet.", "branch")
	deviceLag     = gauge("device_lag_events", "How far the devices' confirmations are behind their last task.")
	spectrumUse   = gauge("spectrum_used_ratio", "The share of main's slices that is held.")
	fragmentation = gauge("spectrum_fragmentation_ratio", "The share of a fibre's free slices outside its widest gap, as the mean over main.")
	services      = gauge("services", "The services on main.")
	linksDown     = gauge("links_down", "The links of main that are cut.")
	proposals     = gauge("plans_awaiting_approval", "The proposals that are open on main.")
)

type gauges struct{ Sources }

// Describe declares none, because which there are depends on which sources answer.
func (gauges) Describe(chan<- *prometheus.Desc) {}

func (g gauges) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	set := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	for _, stall := range g.Stalls() {
		isStuck := 0.0
		if stall.Err != nil {
			isStuck = 1
		}
		set(stalled, stall.For.Seconds(), stall.Part)
		set(stuck, isStuck, stall.Part)
	}
	byState := map[string]float64{jobs.Waiting: 0, jobs.Running: 0}
	for _, job := range g.Jobs() {
		byState[job.State]++
	}
	for state, count := range byState {
		set(jobCount, count, state)
	}
	if g.Ready(ctx) != nil {
		set(ready, 0)
		return // the state may be locked by a writer that waits for Postgres
	}
	set(ready, 1)
	if lags, err := g.Lags(ctx); err == nil {
		set(branches, float64(len(lags)))
		behind := map[string]int64{events.Main: 0, branchLabel(""): 0}
		for _, lag := range lags {
			behind[branchLabel(lag.Branch)] += lag.Lag
			if lag.Branch != events.Main {
				continue
			}
			set(head, float64(lag.Seq))
			if relayed, err := g.Relayed(ctx, events.Main); err == nil {
				set(relayLag, float64(max(0, lag.Seq-relayed)))
			}
		}
		for branch, count := range behind {
			set(projectionLag, float64(count), branch)
		}
	}
	if s, err := g.State(ctx, events.Main, ""); err == nil {
		down := 0
		for l := range s.Graph.Links {
			if !s.IsUp(topology.Link(l)) {
				down++
			}
		}
		set(spectrumUse, s.Load())
		set(fragmentation, s.Fragmentation())
		set(services, float64(s.ServiceCount()))
		set(linksDown, float64(down))
		set(proposals, float64(len(s.Proposals())))
		set(deviceLag, float64(max(0, s.Devices.Work-s.Devices.Confirmed)))
	}
}
