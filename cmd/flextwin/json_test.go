package main

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

// Lists are empty where there is nothing yet, so that is where a nil slice would come out as null.
func TestJSONIsOneDocumentWithEmptyLists(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	var lines []string
	for _, cmd := range allCommands() {
		line := strings.TrimPrefix(cmd.CommandPath(), "flextwin ")
		long := slices.Contains([]string{"serve", "demo", "worker", "emulate"}, line) || strings.HasPrefix(line, "bench ")
		if _, err := parse(strings.Fields(line)); err == nil && !long && line != "ip build" {
			lines = append(lines, line)
		}
	}
	null := regexp.MustCompile(`"\w+":null`)
	check := func(mayFail bool, lines ...string) {
		for _, line := range lines {
			var out, errs strings.Builder
			code := run(t.Context(), append(strings.Fields(line), "--json", "--server", s.URL), &out, &errs)
			if code != 0 && !mayFail || !json.Valid([]byte(out.String())) || null.MatchString(out.String()) {
				t.Errorf("%s prints %v in %.300s\n%.300s", line, null.FindAllString(out.String(), 5), &out, &errs)
			}
		}
	}
	check(true, lines...)
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
	check(true, lines...)
	check(false, "spectrum A B", "qot A B", "booking matrix A B", "ip cut A B", "hardware show A", "branch create b", "branch diff main b",
		"branch promote b", "whatif replay w", "plan run compact", "link degrade A B --db 1", "link mend A B", "link fail A B", "link repair A B",
		"topology import nsfnet --dry-run", "topology add-node D", "topology inspect nsfnet", "ip build", "clock advance 1s")
}
