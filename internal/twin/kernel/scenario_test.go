package kernel_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/words"
)

var rewrite = flag.Bool("rewrite", false, "write what the kernel answers into testdata/*.txt")

// TestScenarios plays testdata/*.txt. A line that starts with "> " is a command's type and its
// data, as sent over NATS, or "state". The indented lines below it are the kernel's answer.
//
//	go test ./internal/twin/kernel -run TestScenarios -rewrite
func TestScenarios(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			want, err := os.ReadFile(file)
			twintest.Must(t, err)
			got := play(string(want))
			if *rewrite {
				twintest.Must(t, os.WriteFile(file, []byte(got), 0o644))
				return
			}
			gotLines, wantLines := strings.Split(got+"(end)", "\n"), strings.Split(string(want)+"(end)", "\n")
			for i := range min(len(gotLines), len(wantLines)) {
				if gotLines[i] != wantLines[i] {
					t.Fatalf("%s:%d (-rewrite accepts the change):\n got %s\nwant %s", file, i+1, gotLines[i], wantLines[i])
				}
			}
		})
	}
}

func play(scenario string) string {
	var out strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&out, "  "+format+"\n", args...) }
	s := state.New()
	runner := kernel.Runner{State: s, Emit: func(e events.Event) error {
		say("%s", describe(e))
		return s.Check()
	}}
	for line := range strings.Lines(scenario) {
		if strings.HasPrefix(line, "  ") {
			continue
		}
		out.WriteString(line)
		command, ok := strings.CutPrefix(strings.TrimSpace(line), "> ")
		if !ok {
			continue
		}
		if command == "state" {
			for _, lp := range s.View("").Lightpaths {
				more := ""
				if lp.Role != "" {
					more = ", " + lp.Role
				}
				if svc := s.Service(lp.Service); svc.IsSqueezed() {
					more += fmt.Sprintf(", squeezed to %v of %v Gb/s in %s", svc.ServedGbps(), svc.Gbps, lp.Mode)
				}
				if s.Policy.Reach == state.ByGSNR && lp.MarginDB != nil {
					more += fmt.Sprintf(", %s with a margin of %v dB", lp.Mode, *lp.MarginDB)
				}
				say("%s is %s on %s, %s%s", lp.ID, lp.Status, strings.Join(lp.LinkIDs, " "), words.SlotText(lp.FirstSlice, lp.Slices), more)
			}
			continue
		}
		kind, data, _ := strings.Cut(command, " ")
		c, err := events.Message{Type: kind, Data: []byte(data)}.Command()
		if err == nil {
			_, err = runner.Do(kernel.Later(s.Time, epoch), "test", c)
		}
		if err != nil {
			say("%s: %v", events.AsProblem(err).Status, err)
		}
	}
	return out.String()
}

func describe(e events.Event) string {
	text := fmt.Sprintf("%d %s %s", e.Seq, e.Time.Format(time.TimeOnly), e.Summary())
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		for _, lp := range data.Lightpaths {
			text += " " + strings.TrimSpace(fmt.Sprint(lp.LinkIDs, " ", lp.Mode))
		}
	case *events.ServiceRefused:
		text += ": " + kernel.Refusal(e).Detail
	case *events.PlanStarted:
		if f := data.Fragmentation; data.Planner == "compact" {
			text += fmt.Sprintf(" [fragmentation %v to %v]", f.Before, f.After)
		}
		for _, u := range data.Unserved {
			text += fmt.Sprintf(" [%s: %s]", u.Service, u.Reason)
		}
	}
	if e.Cause != 0 {
		text += fmt.Sprintf(" (after %d)", e.Cause)
	}
	return text
}
