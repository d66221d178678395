package state_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestThePolicysReferenceHasEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../../docs/planning.md")
	twintest.Must(t, err)
	_, section, _ := strings.Cut(string(page), "\n## Policy keys\n")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := map[string][]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)` \\| `([^`]+)` \\|.*").FindAllStringSubmatch(section, -1) {
		rows[row[1]] = row
	}
	for _, key := range state.PolicyKeys() {
		row, listed := rows[key.Key]
		delete(rows, key.Key)
		if !listed {
			t.Errorf("%s has no row", key.Key)
			continue
		}
		stated, err := state.DefaultPolicy().With(events.Settings{key.Key: events.Setting(row[2])})
		if err != nil || stated != state.DefaultPolicy() {
			t.Errorf("the default of %s is %s, not %s", key.Key, key.Default, row[2])
		}
		for _, choice := range key.Choices {
			if !strings.Contains(row[0], "`"+choice+"`") {
				t.Errorf("the row of %s lacks %s", key.Key, choice)
			}
		}
	}
	for key := range rows {
		t.Errorf("%s has a row, and is no key", key)
	}
}

func TestOnlyAKeyThatCanBeOffTakesZero(t *testing.T) {
	for _, zero := range []events.Setting{"off", "0s", "0.0s", "0ms"} {
		_, err := state.DefaultPolicy().With(events.Settings{"booking_patience": zero})
		wantError(t, err, "a duration from 1s")
		p, err := state.DefaultPolicy().With(events.Settings{"cooldown": zero})
		twintest.Must(t, err)
		twintest.Same(t, "the cooldown", p.Settings()["cooldown"], "off")
	}
}

func TestEveryKeyIsDeclaredOnceWithAMeaning(t *testing.T) {
	seen := map[string]bool{}
	for _, key := range state.PolicyKeys() {
		if seen[key.Key] || key.Meaning == "" || key.Subject == "" {
			t.Errorf("%+v is declared twice, or lacks its meaning or its subject", key)
		}
		seen[key.Key] = true
	}
}
