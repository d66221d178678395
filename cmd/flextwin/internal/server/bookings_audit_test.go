package server_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func minutes(n int) events.Duration { return events.Duration(time.Duration(n) * time.Minute) }
func minute(n int) time.Time        { return servertest.Epoch.Add(time.Duration(minutes(n))) }

// book takes its times in minutes, the start from the epoch.
func book(id string, start, duration, lead int) *events.AddService {
	c := twintest.Add(id, 1)
	c.Start, c.Duration, c.Lead = minute(start), minutes(duration), minutes(lead)
	return c
}

func reportRows[Row any](t *testing.T, b servertest.Branch, name string) []Row {
	var report projections.Report[Row]
	query := url.Values{"until": {minute(1000).Format(time.RFC3339)}}
	twintest.Must(t, b.Call(t.Context(), http.MethodGet, "/v1/branches/main/audit/"+name, query, nil, &report))
	return report.Rows
}

// audited tells each service's availability and outages, in whole minutes.
func audited(t *testing.T, b servertest.Branch) (lines []string) {
	for _, a := range reportRows[projections.Availability](t, b, "availability") {
		lines = append(lines, fmt.Sprintf("%s: %d of %d down", a.Service, int(a.SecondsDown/60), int(a.Seconds/60)))
	}
	for _, o := range reportRows[projections.Outage](t, b, "outages") {
		lines = append(lines, fmt.Sprintf("%s: out from %v for %d [%s]", o.Service, o.Start.Sub(servertest.Epoch).Minutes(), int(o.Seconds/60), o.Link))
	}
	return slices.Sorted(slices.Values(lines))
}

func TestABookingIsDownUntilItsLateStart(t *testing.T) {
	s := servertest.Start(t, func(c *server.Config) { c.Clock = engine.Clock{Speed: 1, Start: servertest.Epoch} })
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()},
		book("missed", 60, 30, 20), book("late", 120, 100, 20), book("absorbed", 190, 30, 20))
	for _, downtime := range []string{"3 hours", "1 hour"} {
		s.Stop()
		s.SQL(t, `UPDATE branches SET created_at = created_at - interval '`+downtime+`'`)
		s.Restart()
		s.On(t, events.Main).Run(&events.SetPolicy{Policy: events.Settings{"k": events.Setting(downtime[:1])}}) // any command catches up
	}
	twintest.Same(t, "the audit", audited(t, s.On(t, events.Main)), []string{
		"absorbed: 0 of 30 down",
		"late: 60 of 100 down", "late: out from 120 for 60 []",
		"missed: 30 of 30 down", "missed: out from 60 for 30 []",
	})
}

func TestALeadTimeIsNoServiceTime(t *testing.T) {
	wait := func(n int) events.Command { return &events.AdvanceClock{Duration: minutes(n)} }
	b, cut, repair, remove := book("b", 60, 30, 20), twintest.Cut(), &events.RepairLink{LinkRef: twintest.Cut().LinkRef}, &events.RemoveService{ID: "b"}
	for name, c := range map[string]struct {
		commands []events.Command
		want     []string
	}{
		"on time":                {[]events.Command{b, wait(100)}, []string{"b: 0 of 30 down"}},
		"made within it":         {[]events.Command{wait(55), b, wait(100)}, []string{"b: 0 of 30 down"}},
		"still within it":        {[]events.Command{b, wait(45), cut, wait(5)}, nil},
		"removed within it":      {[]events.Command{b, wait(45), remove, wait(100)}, nil},
		"repaired within it":     {[]events.Command{b, wait(45), cut, wait(5), repair, wait(100)}, []string{"b: 0 of 30 down"}},
		"repaired after it":      {[]events.Command{b, wait(45), cut, wait(25), repair, wait(100)}, []string{"b: 10 of 30 down", "b: out from 60 for 10 [A-B]"}},
		"started across a cut":   {[]events.Command{b, cut, wait(70), repair, wait(100)}, []string{"b: 10 of 30 down", "b: out from 60 for 10 []"}},
		"its id taken within it": {[]events.Command{b, wait(45), remove, twintest.Add("b", 1), wait(5)}, []string{"b: 0 of 5 down"}},
	} {
		t.Run(name, func(t *testing.T) {
			main := servertest.Start(t).On(t, events.Main)
			main.Run(&events.ImportTopology{Network: twintest.Triangle()}, &events.SetPolicy{Policy: events.Settings{"restoration": "off"}})
			main.Run(c.commands...)
			twintest.Same(t, "the audit", audited(t, main), c.want)
		})
	}
}
