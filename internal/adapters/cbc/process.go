package cbc

import (
	"bufio"
	"context"
	"io"
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"flextwin/internal/twin/milp"
)

// run runs CBC to its end, and follows what it prints. CBC looks at the clock only between steps,
// and the first relaxation of a large model is one step, so it is ctx that keeps a time limit.
func (s search) run(ctx context.Context, args []string) (*transcript, error) {
	program := s.program
	// Into a pipe CBC prints by the block, so that progress would come only at the end.
	if stdbuf, err := exec.LookPath("stdbuf"); err == nil {
		program, args = stdbuf, append([]string{"-oL", program}, args...)
	}
	output, input := io.Pipe()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = s.dir, input, input, time.Second
	cmd.Env = append(os.Environ(), "LC_ALL=C")

	ended := make(chan error, 1)
	go func() {
		ended <- cmd.Run()
		input.Close()
	}()
	lines := make(chan string)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(output); scanner.Scan(); {
			lines <- scanner.Text()
		}
		output.Close()
	}()

	log := &transcript{cost: math.Inf(1), bound: math.Inf(-1)}
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		select {
		case line, more := <-lines:
			if !more {
				return log, <-ended
			}
			if !log.note(line) {
				continue
			}
		case <-tick.C:
		}
		if s.options.Progress != nil {
			s.options.Progress(milp.Progress{Elapsed: time.Since(s.began), Objective: log.cost, Bound: log.bound})
		}
	}
}

// transcript is what CBC has said so far. Its bound is nowhere else.
type transcript struct {
	cost, bound float64
	last        []string
}

const numeral = `(-?[0-9.]+(?:e[-+]?[0-9]+)?)`

var (
	costLine  = regexp.MustCompile(`^Cbc00(?:04|12|16)I Integer solution of ` + numeral)
	boundLine = regexp.MustCompile(`^Cbc00(?:05|10)I .*best possible ` + numeral + `|^Cbc0013I At root node.* to ` + numeral)
	rootLine  = regexp.MustCompile(`^Continuous objective value is ` + numeral)
)

// note takes a line in, and reports whether the cost or the bound has moved.
func (t *transcript) note(line string) bool {
	if line = strings.TrimSpace(line); line != "" {
		t.last = append(t.last[max(0, len(t.last)-3):], line)
	}
	cost, bound := t.cost, t.bound
	if x, ok := find(costLine, line); ok {
		t.cost = min(t.cost, x)
	}
	// A printed bound is rounded, to eight digits or to six, and may have been rounded up.
	if x, ok := find(boundLine, line); ok {
		t.bound = max(t.bound, x-1e-7*math.Abs(x))
	} else if x, ok := find(rootLine, line); ok {
		t.bound = max(t.bound, x-1e-5*math.Abs(x))
	}
	return cost != t.cost || bound != t.bound
}

func find(pattern *regexp.Regexp, line string) (float64, bool) {
	groups := pattern.FindStringSubmatch(line)
	if groups == nil {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Join(groups[1:], ""), 64)
	return x, err == nil && math.Abs(x) < 1e49 // CBC's infinity is 1e50
}

func (t *transcript) lastWords() string { return strconv.Quote(strings.Join(t.last, " / ")) }
