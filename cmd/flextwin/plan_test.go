package main

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

// TestPlanScripts is TestScripts for testdata/plan. A plan's id depends on when the devices
// report, so `keep NAME PATH` puts a value of the last output into a variable.
func TestPlanScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/plan",
		Setup: func(env *testscript.Env) error {
			s := servertest.Start(env.T().(testing.TB))
			env.Values["server"] = s
			env.Setenv("FLEXTWIN_SERVER", s.URL)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "rejects": scriptRejects, "json": scriptJSON,
			"keep": func(ts *testscript.TestScript, _ bool, args []string) {
				var document any
				ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
				ts.Setenv(args[0], lookUp(document, strings.Split(args[1], ".")))
			},
		},
	})
}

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
