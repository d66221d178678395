package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/twin/sim"
)

// study is what simulate and reproduce share: their cores, their progress bar and their plot.
type study struct {
	*app
	cmd     *cobra.Command
	workers int
	plot    string
	bar     *progressbar.ProgressBar
	// The bar runs from before to planned.
	before, planned int64
}

func (a *app) studyFlags(cmd *cobra.Command) *study {
	s := &study{app: a, cmd: cmd}
	cmd.Flags().IntVar(&s.workers, "workers", 0, "how many runs go at once (default: one for each core)")
	cmd.Flags().StringVar(&s.plot, "plot", "", "draw the result in this SVG or PNG `file`")
	return s
}

// check finds now what would otherwise fail after the runs.
func (s *study) check() error {
	if err := aboveZero(s.cmd, "workers"); err != nil || !s.cmd.Flags().Changed("plot") {
		return err
	}
	if folder, err := os.Stat(filepath.Dir(s.plot)); err != nil || !folder.IsDir() {
		return events.Invalidf("cannot plot to %q: there is no folder %s", s.plot, filepath.Dir(s.plot))
	}
	return plot.CheckName(s.plot)
}

func (s *study) options() sim.Options {
	o := sim.Options{Workers: s.workers}
	if isTerminal(s.stderr) {
		o.Progress = s.progress
	}
	return o
}

func (s *study) progress(done, planned int64) {
	// A search for a target plans more requests each time that the last are done.
	if s.bar == nil || s.bar.IsFinished() {
		if s.before = s.planned; done <= s.before {
			s.before = 0 // another scenario
		}
		s.planned = planned
		s.bar = progressbar.NewOptions64(planned-s.before, progressbar.OptionSetWriter(s.stderr), progressbar.OptionSetDescription("simulating"),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetPredictTime(true), progressbar.OptionClearOnFinish())
	}
	_ = s.bar.Set64(done - s.before) // a bar that cannot be drawn is no reason to stop
}

// done takes the bar off the screen.
func (s *study) done() {
	if s.bar != nil {
		_ = s.bar.Clear()
	}
}

// draw writes the plot, if one was asked for. It comes after the result has been printed, so it
// reports a failure by itself.
func (s *study) draw(f *plot.Figure) error {
	if s.plot == "" {
		return nil
	}
	if f == nil {
		s.warn([]string{"this result has no plot"})
		return nil
	}
	data, err := f.Render(s.plot)
	if err == nil {
		err = os.WriteFile(s.plot, data, 0o666)
	}
	if err != nil {
		fmt.Fprintln(s.stderr, "flextwin:", err)
		return errReported
	}
	return nil
}
