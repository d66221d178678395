package main

import (
	"net/url"
	"testing"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestTheScheduleRunsOnTheWallClock(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, func(c *server.Config) { c.Clock.Manual, c.Clock.Speed = false, 3600 })
	main, stray := s.On(t, events.Main), twintest.Add("stray", 1)
	stray.FirstSlice = new(3)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()}, stray, &events.SetPolicy{Policy: events.Settings{"compact_every": "10m"}})
	servertest.Eventually(t, "the lightpath is moved", func() bool { return main.View("").Lightpaths[0].FirstSlice != 3 })
	if first := main.Events(url.Values{"type": {"planner.triggered"}})[0]; first.Time.Unix()%600 != 0 {
		t.Errorf("the schedule came at %v", first.Time)
	}
	main.Verify()
}
