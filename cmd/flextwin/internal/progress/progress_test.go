package progress_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"flextwin/cmd/flextwin/internal/progress"
)

// terminal keeps what a screen would show.
type terminal struct {
	mu     sync.Mutex
	above  string
	line   []rune
	column int
}

func (t *terminal) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, r := range string(p) {
		switch {
		case r == '\n':
			t.above, t.line, t.column = t.above+strings.TrimRight(string(t.line), " ")+"\n", nil, 0
		case r == '\r':
			t.column = 0
		case t.column < len(t.line):
			t.line[t.column], t.column = r, t.column+1
		default:
			t.line, t.column = append(t.line, r), t.column+1
		}
	}
	return len(p), nil
}

func (t *terminal) after(d time.Duration) string {
	time.Sleep(d)
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.above + strings.TrimRight(string(t.line), " ")
}

func TestTheLineComesLateAndGivesWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		screen := new(terminal)
		line := progress.Start(screen, "import")
		shows := func(after time.Duration, parts ...string) {
			t.Helper()
			got := screen.after(after)
			for _, part := range parts {
				if !strings.Contains(got, part) {
					t.Fatalf("the screen lacks %q: %q", part, got)
				}
			}
		}
		if got := screen.after(400 * time.Millisecond); got != "" {
			t.Fatalf("short work shows %q", got)
		}
		shows(3*time.Second, "import", "3s")
		fmt.Fprintln(line.Above(screen), "warning")
		line.Describe("sweep")
		line.Count(1, 4)
		shows(time.Second, "warning\nsweep", "25%")
		line.Count(4, 4)
		line.Count(4, 8) // more was planned
		shows(time.Second, "50%")
		fmt.Fprint(line.Instead(screen), "the result")
		line.Stop()
		if got := screen.after(time.Second); got != "warning\nthe result" {
			t.Errorf("in the end the screen has %q", got)
		}
	})
}
