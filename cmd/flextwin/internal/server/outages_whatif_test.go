package server_test

import (
	"net/http"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func TestAWhatIfCountsABookingAsTheAuditDoes(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, noDevices)
	const transponders = 2 * 351.0 / 60_000 // kWh a minute
	for name, c := range map[string]struct {
		play func(p *past)
		// The booking is from minute 60 to 90, with a lead of 20.
		minutesDown, minutesOn float64
	}{
		"on-time":          {func(p *past) { p.Tolerance = 0; p.at(0, book("s", 60, 30, 20)) }, 0, 50},
		"made-in-its-lead": {func(p *past) { p.at(55*60, book("s", 60, 30, 20)) }, 0, 35},
		"late-in-its-lead": {func(p *past) { p.at(0, book("s", 60, 30, 20)); p.at(50*60, setPolicy("k", "2")) }, 0, 40},
		"overdue":          {func(p *past) { p.at(0, book("s", 60, 30, 20)); p.at(70*60, setPolicy("k", "2")) }, 10, 20},
		"missed":           {func(p *past) { p.at(0, book("s", 60, 30, 20)) }, 30, 0},
		"dark-from-its-lead": {func(p *past) {
			p.Tolerance = 0
			p.at(0, book("s", 60, 30, 20), setPolicy("restoration", "off"), cut("A", "B"))
			p.at(65*60, repair("A", "B"))
		}, 5, 50},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t, twintest.Triangle())
			p.Tolerance = time.Second
			p.at(0, setPolicy("watts_amplifier", "0"))
			c.play(p)
			p.at(100*60, setPolicy("k", "4"))
			b := p.store(s, name)
			actual := decideAgain(t, b, "").Actual
			kWh := func(since, until int) float64 {
				var energy projections.Energy
				period := map[string][]string{"since": {string(events.AtTime(minute(since)))}, "until": {string(events.AtTime(minute(until)))}}
				twintest.Must(t, b.Call(t.Context(), http.MethodGet, "power/energy", period, nil, &energy))
				twintest.Same(t, "the kWh that are not the booking's", energy.CommonKWh, 0.0)
				return energy.KWh
			}
			wantNear(t, "the totals", map[string]float64{"down": actual.SecondsDown, "kWh": actual.KWh, "kWh in parts": kWh(0, 45) + kWh(45, 65) + kWh(65, 100)},
				map[string]float64{"down": 60 * c.minutesDown, "kWh": transponders * c.minutesOn, "kWh in parts": transponders * c.minutesOn})
		})
	}
}

func TestAWhatIfThatBeginsWithinALateStartCountsTheRestOfIt(t *testing.T) {
	t.Parallel()
	p := newPast(t, twintest.Triangle())
	p.Tolerance = time.Second
	p.at(0, book("s", 30, 60, 0), book("next", 50, 60, 0))
	p.at(70*60, setPolicy("k", "2"))
	nextStarts := events.AtSeq(p.State.Seq - 1)
	result := decideAgain(t, p.store(servertest.Start(t, noDevices), "late"), nextStarts)
	twintest.Same(t, "the seconds down", []float64{result.Actual.SecondsDown, result.WhatIf.SecondsDown}, []float64{40 * 60, 20 * 60})
}

func TestAWhatIfThatBeginsWithinAnOutageCountsTheRestOfIt(t *testing.T) {
	t.Parallel()
	p := newPast(t, threeWays())
	p.at(0, twintest.Add("s", 2), &events.ReportHardware{Confirmed: &events.HardwareConfirmed{Through: 3}})
	p.at(10, cut("A", "B"))
	p.at(30, setPolicy("k", "2"))
	since := events.AtSeq(p.State.Seq)
	p.at(100, p.ended(1, events.Done, 60))
	result := decideAgain(t, p.store(servertest.Start(t, noDevices), "driven"), since)
	twintest.Same(t, "the audit", result.Audit, events.AuditTotals{Actual: events.Downtime{SecondsDown: 40}})
}
