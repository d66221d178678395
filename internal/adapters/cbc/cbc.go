// Package cbc solves mixed-integer programs with COIN-OR's CBC, run as a child process on LP files.
package cbc

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"flextwin/internal/twin/milp"
)

// Install says how to get CBC.
const Install = "`apt-get install coinor-cbc` on Debian or Ubuntu, `dnf install coin-or-Cbc` on Fedora, `brew install cbc` on macOS; " +
	"FLEXTWIN_CBC names one that is not on the PATH"

// ErrNotInstalled is the error where there is no CBC to run.
var ErrNotInstalled = errors.New("the MILP solver CBC is not installed")

// The files of one search, in a folder of its own.
const (
	modelFile  = "model.lp"
	startFile  = "start.txt"
	statusFile = "status.txt"
	valuesFile = "values.bin"
)

// Solver is a milp.Solver. The zero value is ready, and any number of searches may run at once.
type Solver struct {
	// Program is CBC's name or path. It defaults to FLEXTWIN_CBC, and then to cbc.
	Program string
}

// Find returns the path of the program, or an ErrNotInstalled that says how to install it.
func (s Solver) Find() (string, error) {
	name := cmp.Or(s.Program, os.Getenv("FLEXTWIN_CBC"), "cbc")
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("%w (there is no program %q): %s", ErrNotInstalled, name, Install)
	}
	return filepath.Abs(path)
}

// banner finds the version: in a line of its own up to 2.10, and later on straight after the name.
var banner = regexp.MustCompile(`(?s)CBC.*?Version: *(\S+)|(?i:\bCBC (?:v|version )?)(\d\S*|devel)`)

// Version runs the program, and returns the version that it states.
func (s Solver) Version(ctx context.Context) (string, error) {
	path, err := s.Find()
	if err != nil {
		return "", err
	}
	out, err := exec.CommandContext(ctx, path, "-quit").Output()
	if err != nil {
		return "", fmt.Errorf("%s does not run: %w", path, err)
	}
	version := banner.FindSubmatch(out)
	if version == nil {
		return "", fmt.Errorf("%s does not say that it is CBC", path)
	}
	return string(bytes.Join(version[1:], nil)), nil
}

func (s Solver) Search(ctx context.Context, m *milp.Model, o milp.Options) (milp.Result, error) {
	program, err := s.Find()
	if err != nil {
		return milp.Result{}, err
	}
	dir, err := os.MkdirTemp("", "flextwin-cbc-")
	if err != nil {
		return milp.Result{}, fmt.Errorf("making a folder for CBC: %w", err)
	}
	defer os.RemoveAll(dir)
	search := search{program: program, dir: dir, model: m, options: o, began: time.Now()}
	if err := writeFile(filepath.Join(dir, modelFile), m.WriteLP); err != nil {
		return milp.Result{}, err
	}
	var flags []string
	if o.Start != nil {
		if err := writeFile(filepath.Join(dir, startFile), search.writeStart); err != nil {
			return milp.Result{}, err
		}
		flags = []string{"-mipstart", startFile}
	}
	r, err := search.attempt(ctx, flags...)
	if ctx.Err() == nil && (err != nil || r.Status == milp.Infeasible) {
		// CBC 2.10's preprocessing now and then crashes on a start, maps an answer back wrongly,
		// or calls a sound model infeasible.
		r, err = search.attempt(ctx, "-preprocess", "off")
	}
	r.Elapsed = time.Since(search.began)
	return r, cmp.Or(ctx.Err(), err)
}

// search is one model on its way through CBC.
type search struct {
	program, dir string
	model        *milp.Model
	options      milp.Options
	began        time.Time
}

// attempt runs CBC once, for the time that is left.
func (s search) attempt(ctx context.Context, flags ...string) (milp.Result, error) {
	none := milp.Result{Status: milp.Unknown, Bound: math.Inf(-1)}
	// Spectrum models have so many equal answers that CBC's usual 100 rounds of cuts hardly move the
	// bound, and take most of the time.
	args := append([]string{modelFile, "-passCuts", "5"}, flags...)
	if s.options.TimeLimit > 0 {
		left := s.options.TimeLimit - time.Since(s.began)
		if left <= 0 {
			return none, nil
		}
		args = append(args, "-timeMode", "elapsed", "-seconds", strconv.FormatFloat(left.Seconds(), 'f', 3, 64))
	}
	for _, stale := range []string{statusFile, valuesFile} {
		os.Remove(filepath.Join(s.dir, stale))
	}
	log, err := s.run(ctx, append(args, "-solve", "-solution", statusFile, "-saveSolution", valuesFile))
	late := s.options.TimeLimit > 0 && time.Since(s.began) >= s.options.TimeLimit
	none.Bound = log.bound
	var r milp.Result
	if err == nil {
		r, err = s.read(log)
	}
	if err == nil {
		r, err = s.model.Vet(r, s.options.Start)
	}
	switch {
	case late && (err != nil || r.Status == milp.Infeasible):
		// Stopped in the midst of a step, CBC may call the model infeasible, or write the relaxation.
		return none, nil
	case err != nil:
		return r, fmt.Errorf("CBC failed: %w; its last words: %s", err, log.lastWords())
	}
	return r, nil
}

func (s search) writeStart(w io.Writer) error {
	var text bytes.Buffer
	for v, value := range s.options.Start {
		fmt.Fprintf(&text, "%d x%d %g\n", v, v, value)
	}
	_, err := text.WriteTo(w)
	return err
}

func writeFile(path string, write func(io.Writer) error) error {
	f, err := os.Create(path)
	if err == nil {
		err = errors.Join(write(f), f.Close())
	}
	if err != nil {
		return fmt.Errorf("writing the model for CBC: %w", err)
	}
	return nil
}
