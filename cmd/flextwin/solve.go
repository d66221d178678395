package main

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/twin/milp"
)

// solveCommands is the subcommands of solve. Each adds itself from its own file.
var solveCommands []func(*app) *cobra.Command

func init() { plug("offline", (*app).solveCommand) }

func (a *app) solveCommand() *cobra.Command {
	cmd := group("solve", "Plan exactly, by mixed-integer programming")
	for _, sub := range solveCommands {
		cmd.AddCommand(sub(a))
	}
	return cmd
}

// solving is what the subcommands of solve share: their limits and their progress line.
type solving struct {
	*app
	cmd       *cobra.Command
	timeLimit time.Duration
	heuristic bool
	maxSize   int
	drawn     bool
	logged    time.Duration
}

func (a *app) solveFlags(cmd *cobra.Command) *solving {
	s := &solving{app: a, cmd: cmd}
	flags := cmd.Flags()
	flags.DurationVar(&s.timeLimit, "time-limit", time.Minute, "stop after this long, with the best answer so far")
	flags.BoolVar(&s.heuristic, "heuristic", false, "give the heuristic's answer, and build no model")
	flags.IntVar(&s.maxSize, "max-size", milp.MaxNonzeros, "refuse a model of more `nonzeros` than this")
	return s
}

func (s *solving) check() error {
	if s.timeLimit <= 0 {
		return events.Invalidf("--time-limit is %s; it must be above zero", s.timeLimit)
	}
	return aboveZero(s.cmd, "max-size")
}

// solver checks the flags, and returns CBC; or nil, where the heuristic's answer is all that is wanted.
func (s *solving) solver() (milp.Solver, error) {
	if err := s.check(); err != nil || s.heuristic {
		return nil, err
	}
	if _, err := (cbc.Solver{}).Find(); err != nil {
		return nil, fmt.Errorf("%w. --heuristic needs no solver", err)
	}
	return cbc.Solver{}, nil
}

// options has the time limit and the progress line, which calls the objective by a name.
func (s *solving) options(objective string) milp.Options {
	return milp.Options{TimeLimit: s.timeLimit, Progress: func(p milp.Progress) { s.progress(objective, p) }}
}

// progress redraws one line on a terminal, and elsewhere logs one now and then.
func (s *solving) progress(objective string, p milp.Progress) {
	standing := "no answer yet"
	if !math.IsInf(p.Objective, 0) {
		standing = fmt.Sprintf("%.8g, bound %.8g, gap %.1f%%", p.Objective, p.Bound, 100*milp.Gap(p.Objective, p.Bound))
	}
	line := fmt.Sprintf("%s of %s, %s: %s", p.Elapsed.Round(time.Second), s.timeLimit, objective, standing)
	if s.drawn = isTerminal(s.stderr); s.drawn {
		fmt.Fprint(s.stderr, "\r\x1b[K", line)
	} else if p.Elapsed-s.logged >= 5*time.Second {
		fmt.Fprintln(s.stderr, line)
		s.logged = p.Elapsed
	}
}

// done takes the progress line off the screen.
func (s *solving) done() {
	if s.drawn {
		fmt.Fprint(s.stderr, "\r\x1b[K")
	}
}

// networkFile is a network with demands, as flags amend it.
type networkFile struct {
	cmd     *cobra.Command
	options formats.NetworkOptions
	grid    events.Grid
	demands string
}

func networkFileFlags(cmd *cobra.Command) *networkFile {
	f, flags := &networkFile{cmd: cmd}, cmd.Flags()
	flags.IntVar(&f.grid.Slices, "slices", 0, "slices on each fibre (default: the file's, or 384)")
	flags.Float64Var(&f.grid.SliceGHz, "slice-ghz", 0, "the width of a slice (default: the file's, or 12.5)")
	flags.IntVar(&f.grid.GuardSlices, "guard-slices", 0, "slices added to each slot (default: the file's, or 0)")
	flags.StringVar(&f.demands, "demands-file", "", "take the demands or the traffic matrix in this `file`")
	networkFlags(flags, &f.options)
	return f
}

// load reads a file or a built-in network, which is then valid.
func (f *networkFile) load(name string) (*formats.NetworkFile, error) {
	if err := aboveZero(f.cmd, "slices", "slice-ghz", "demand-scale", "route-factor", "default-km"); err != nil {
		return nil, err
	}
	file, err := formats.LoadNetwork(name, f.options)
	if err != nil {
		return nil, err
	}
	if f.demands != "" {
		data, err := readFile(f.demands)
		if err != nil {
			return nil, err
		}
		if err := file.ReadDemands(f.demands, data, f.options); err != nil {
			return nil, err
		}
	}
	grid := &file.Network.Grid
	grid.Slices, grid.SliceGHz = cmp.Or(f.grid.Slices, grid.Slices), cmp.Or(f.grid.SliceGHz, grid.SliceGHz)
	if f.cmd.Flags().Changed("guard-slices") {
		grid.GuardSlices = f.grid.GuardSlices
	}
	if err := file.Network.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}
