// Package metrics serves Prometheus metrics. No label takes a value that a client chooses, so the
// number of series is bounded. docs/monitoring.md lists them.
package metrics

import (
	"bytes"
	"context"
	"net/http"
	"slices"
	"strconv"
	"time"

	fastjson "github.com/goccy/go-json"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

const namespace = "flextwin"

var (
	commandTypes = events.CommandTypes()
	refusals     = []events.Reason{
		events.ReasonSpectrum, events.ReasonReach, events.ReasonNoRoute, events.ReasonConflict, events.ReasonTransponders, events.ReasonHardware,
		events.ReasonPinned, events.ReasonFunctions, events.ReasonDistortion, events.ReasonDomain, events.ReasonTooLarge, events.ReasonTimeLimit,
		events.ReasonCancelled,
	}
	// latencies run from half a millisecond to half a minute.
	latencies = prometheus.ExponentialBuckets(0.0005, 2, 17)
)

// Metrics is those of one server.
type Metrics struct {
	registry *prometheus.Registry

	commands, requests            *prometheus.HistogramVec
	groupEvents, commits          prometheus.Histogram
	refusals, turnedAway, written *prometheus.CounterVec
	plans, answers, replies       *prometheus.CounterVec
}

// New returns metrics that are all zero.
func New() *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	auto := promauto.With(m.registry)
	histogram := func(name, help string, buckets []float64) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Namespace: namespace, Name: name, Help: help, Buckets: buckets}
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help}, labels)
	}
	m.commands = auto.NewHistogramVec(histogram("command_duration_seconds", "From a client's command to its reply.", latencies), []string{"type", "status"})
	m.requests = auto.NewHistogramVec(histogram("http_request_duration_seconds", "From an HTTP request to the end of its reply.", latencies), []string{"route", "code"})
	m.groupEvents = auto.NewHistogram(histogram("commit_group_size", "The events in one commit.", prometheus.ExponentialBuckets(1, 2, 12)))
	m.commits = auto.NewHistogram(histogram("commit_duration_seconds", "How long Postgres takes to commit a group.", latencies))
	m.refusals = counter("refusals_total", "Commands that were understood and refused.", "reason")
	m.turnedAway = counter("turned_away_total", "Calls that were not let in.", "reason")
	m.written = counter("events_total", "Events committed in groups.", "branch", "type")
	m.plans = counter("plans_total", "Plans committed in groups, by what became of them.", "branch", "outcome")
	m.answers = counter("commands_total", "Clients' commands, by how they ended.", "status")
	m.replies = counter("http_requests_total", "HTTP requests, by the class of their status code.", "class")
	m.startAtZero()
	return m
}

// startAtZero gives each counter all its series: one that appears only with its first count would hide that
// count from rate(). The histograms would have thousands, which is why two counters repeat their totals.
func (m *Metrics) startAtZero() {
	for _, reason := range refusals {
		m.refusals.WithLabelValues(string(reason))
	}
	for _, reason := range []events.Reason{events.ReasonUnauthenticated, events.ReasonForbidden, events.ReasonOverloaded} {
		m.turnedAway.WithLabelValues(string(reason))
	}
	for _, status := range []events.Status{events.StatusInvalid, events.StatusUnavailable, events.StatusFailed} {
		m.turnedAway.WithLabelValues(string(status))
	}
	for _, status := range []events.Status{events.StatusOK, events.StatusRefused, events.StatusInvalid, events.StatusUnavailable, events.StatusFailed} {
		m.answers.WithLabelValues(string(status))
	}
	for code := http.StatusOK; code <= http.StatusInternalServerError; code += 100 {
		m.replies.WithLabelValues(class(code))
	}
	for _, branch := range []string{events.Main, branchLabel("")} {
		for _, eventType := range events.EventTypes() {
			m.written.WithLabelValues(branch, eventType)
		}
		for _, outcome := range []string{"started", "proposed", "rejected", events.Done, events.Undone, events.Partial} {
			m.plans.WithLabelValues(branch, outcome)
		}
	}
}

func class(code int) string { return strconv.Itoa(code/100) + "xx" }

// Handler serves what can be gathered, also while a part of the server is away.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// Request counts an HTTP request. Its route is an operation id.
func (m *Metrics) Request(route string, code int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(code)).Observe(took.Seconds())
	m.replies.WithLabelValues(class(code)).Inc()
}

// TurnedAway counts a call that was not let in.
func (m *Metrics) TurnedAway(p *events.Problem) {
	if p.Reason == "" {
		m.turnedAway.WithLabelValues(string(p.Status)).Inc()
		return
	}
	m.turnedAway.WithLabelValues(string(p.Reason)).Inc()
}

// Submit is the form of engine.Engine.Submit.
type Submit = func(branch string, message events.Message, reply func([]byte))

// Submitter times the commands that go through submit.
func (m *Metrics) Submitter(submit Submit) Submit {
	return func(branch string, message events.Message, reply func([]byte)) {
		start, commandType := time.Now(), message.Type
		submit(branch, message, func(encoded []byte) {
			m.command(commandType, start, outcome(encoded))
			reply(encoded)
		})
	}
}

// Sender times the commands that go through s.
func (m *Metrics) Sender(s engine.Sender) engine.Sender { return timedSender{m, s} }

type timedSender struct {
	*Metrics
	next engine.Sender
}

func (s timedSender) Send(ctx context.Context, branch string, message events.Message) ([]byte, error) {
	start := time.Now()
	reply, err := s.next.Send(ctx, branch, message)
	if err != nil {
		s.command(message.Type, start, *events.AsProblem(err))
	} else {
		s.command(message.Type, start, outcome(reply))
	}
	return reply, err
}

func outcome(reply []byte) (p events.Problem) {
	if bytes.HasPrefix(reply, []byte(`{"status":"ok"`)) {
		return events.Problem{Status: events.StatusOK}
	}
	if fastjson.Unmarshal(reply, &p) != nil {
		p.Status = events.StatusFailed
	}
	return p
}

func (m *Metrics) command(commandType string, start time.Time, p events.Problem) {
	if _, known := slices.BinarySearch(commandTypes, commandType); !known {
		commandType = "unknown"
	}
	m.commands.WithLabelValues(commandType, string(p.Status)).Observe(time.Since(start).Seconds())
	m.answers.WithLabelValues(string(p.Status)).Inc()
	switch {
	case p.Status == events.StatusRefused:
		m.refusals.WithLabelValues(string(p.Reason)).Inc()
	case p.Reason == events.ReasonOverloaded:
		m.TurnedAway(&p)
	}
}

// branchLabel keeps the names of branches, which have no bound, out of the labels.
func branchLabel(name string) string {
	if name == events.Main {
		return name
	}
	return "other"
}
