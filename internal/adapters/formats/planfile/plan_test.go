package planfile_test

import (
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/planfile"
	"flextwin/internal/twin/twintest"
)

func TestAPlanReadsAlikeHoweverItIsSaved(t *testing.T) {
	const clean = `{"steps": [{"op": "move", "service": "Köln", "lightpaths": [{"route": ["A", "B"], "first_slice": 4, "slices": 2}]}]}`
	want, err := planfile.Read("plan.json", []byte(clean), "manual")
	twintest.Must(t, err)
	if want.Planner != "manual" || want.Steps[0].String() != "move Köln to A – B, slices 4–5" {
		t.Fatalf("got %+v", want)
	}
	for name, saved := range map[string]string{
		"with a mark": "\ufeff" + clean + "\r\n",
		"as YAML":     "steps:\r\n- op: move\r\n  service: Köln\r\n  lightpaths:\r\n  - {route: [A, B], first_slice: 4, slices: 2}\r\n",
	} {
		got, err := planfile.Read("plan", []byte(saved), "manual")
		twintest.Must(t, err)
		twintest.Same(t, name, got, want)
	}
	for _, bad := range []string{"", "[]", "{}", strings.Replace(clean, "first_slice", "first", 1), strings.Replace(clean, "move", "jump", 1)} {
		if _, err := planfile.Read("plan.json", []byte(bad), "manual"); err == nil || !strings.HasPrefix(err.Error(), "plan.json") {
			t.Errorf("%q gives %v", bad, err)
		}
	}
}
