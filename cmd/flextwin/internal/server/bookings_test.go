package server_test

import (
	"net/url"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// The server is off while a booking starts and ends. It records both once, at their own times, and as late.
func TestABookingThatFallsIntoDowntimeIsCaughtUp(t *testing.T) {
	const lead = 2 * (20 + 30) * time.Millisecond
	s := servertest.Start(t, func(c *server.Config) {
		c.Clock, c.Hardware.Profile = engine.Clock{Speed: 1, Start: servertest.Epoch}, emulator.Profile{Switch: 20 * time.Millisecond, Tune: 30 * time.Millisecond}
	})
	booking := twintest.Add("b", 2)
	booking.Start, booking.Duration = servertest.Epoch.Add(time.Hour), events.Duration(time.Hour)
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, booking)
	s.Stop()
	s.SQL(t, `UPDATE branches SET created_at = created_at - interval '3 hours'`)

	for range 2 {
		s.Restart()
		main := s.On(t, events.Main)
		servertest.Eventually(t, "the booking has ended", func() bool { return len(main.View("").Services) == 0 })
		entries := main.Events(url.Values{"type": {"service.started,service.removed"}})
		twintest.Same(t, "the number of starts and ends", len(entries), 2)
		for i, due := range []time.Time{booking.Start.Add(-lead), booking.Start.Add(time.Hour)} {
			e, err := entries[i].Event()
			twintest.Must(t, err)
			var late events.Duration
			switch data := e.Data.(type) {
			case *events.ServiceStarted:
				late = data.Late
			case *events.ServiceRemoved:
				late = data.Late
			}
			twintest.Same(t, e.Summary(), []any{e.Time, time.Duration(late).Truncate(time.Hour)}, []any{due, time.Duration(2-i) * time.Hour})
		}
		main.Verify()
	}
}
