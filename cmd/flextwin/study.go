package main

import (
	"fmt"
	"os"
	"path/filepath"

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
}

func (a *app) studyFlags(cmd *cobra.Command) *study {
	s := &study{app: a, cmd: cmd}
	workersFlag(cmd, &s.workers)
	cmd.Flags().StringVar(&s.plot, "plot", "", "draw the result in this SVG or PNG `file`")
	return s
}

// check finds now what would otherwise fail after the runs.
func (s *study) check() error {
	if !s.cmd.Flags().Changed("plot") {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(s.plot)); err != nil || !folder.IsDir() {
		return events.Invalidf("cannot plot to %q: there is no folder %s", s.plot, filepath.Dir(s.plot))
	}
	return plot.CheckName(s.plot)
}

func (s *study) options() sim.Options {
	o := sim.Options{Workers: s.workers}
	if s.progress != nil {
		s.progress.Describe("simulating")
		o.Progress = s.progress.Count
	}
	return o
}

// done ends the count of one scenario, before the next or the printing.
func (s *study) done() { s.progress.Count(0, 0) }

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
