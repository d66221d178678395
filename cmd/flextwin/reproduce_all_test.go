package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/reproduce"
	"flextwin/internal/twin/twintest"
)

func TestTheReportGoesOnAfterAReproductionThatFails(t *testing.T) {
	t.Parallel()
	broken, err := reproduce.Find("gnpy")
	twintest.Must(t, err)
	sound, err := reproduce.Find("erlang-b")
	twintest.Must(t, err)
	folder := t.TempDir()
	broken.Folder = filepath.Join(folder, "absent")

	s := &study{app: &app{stdout: io.Discard, stderr: io.Discard}}
	if err := s.reproduceAll(t.Context(), []reproduce.Entry{broken, sound}, folder); err == nil {
		t.Error("the failure was not reported")
	}
	report, err := os.ReadFile(filepath.Join(folder, reportName))
	twintest.Must(t, err)
	for _, want := range []string{"It failed: ", "| blocking, % |", "](erlang-b.svg)", "](#erlang-b)", "\n## erlang-b\n", "The formula is exact"} {
		if !strings.Contains(string(report), want) {
			t.Errorf("the report lacks %q:\n%s", want, report)
		}
	}
	_, err = os.Stat(filepath.Join(folder, "erlang-b.svg"))
	twintest.Must(t, err)
}
