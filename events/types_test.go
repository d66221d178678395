package events_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestTheReferenceHasARowForEveryTypeAndNoOther(t *testing.T) {
	page, err := os.ReadFile("../docs/api.md")
	twintest.Must(t, err)
	firstCell := regexp.MustCompile("(?m)^\\| `([a-z.]+)` \\|")
	for heading, want := range map[string][]string{"Commands": events.CommandTypes(), "Event types": events.EventTypes()} {
		_, section, _ := strings.Cut(string(page), "\n### "+heading+"\n")
		section, _, _ = strings.Cut(section, "\n#")
		var listed []string
		for _, row := range firstCell.FindAllStringSubmatch(section, -1) {
			listed = append(listed, row[1])
		}
		slices.Sort(listed)
		twintest.Same(t, heading, listed, want)
	}
}
