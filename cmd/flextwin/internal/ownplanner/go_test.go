package ownplanner_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestGoPlannerPacksALink(t *testing.T) {
	program := filepath.Join(t.TempDir(), "packer")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", program, "flextwin/examples/planners/go").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	start(t, "", program, "-simulate")("blocking goes from", "of which 0 were rejected")

	s := servertest.Start(t)
	b := s.On(t, events.Main)
	b.Run(&events.ImportTopology{Network: twintest.Triangle()}, &events.SetPolicy{Policy: events.Settings{"k": "1"}},
		twintest.Add("gone", 3), twintest.Add("high", 2), &events.RemoveService{ID: "gone"})
	refuse := func(slices int) {
		twintest.Same(t, "a wide request", events.AsProblem(b.Do(t.Context(), twintest.Add("", slices), nil)).Reason, events.ReasonSpectrum)
	}

	// The first state that it reads only says where to start.
	expect := start(t, overtaken(t, s, 2, twintest.Add("rival", 1)), program)
	expect("listening on main")
	refuse(5)
	expect("refused", "step 1", "rival/1")
	expect("moves 1")
	check(t, b, []string{"high AB 1", "rival AB 0"}, "plan.rejected", "lightpath.moved", "plan.completed")

	// It outlives a restart of the server, and misses nothing.
	s.Config.HTTP = strings.TrimPrefix(s.URL, "http://")
	s.Restart()
	b.Run(&events.RemoveService{ID: "rival"})
	refuse(6)
	expect("moves 1")
	twintest.Same(t, "the first slice", b.View("").Lightpaths[0].FirstSlice, 0)
}
