package main

import (
	"fmt"
	"math"
	"time"

	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"

	"github.com/spf13/cobra"

	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/milp"
)

func (a *app) solveCommand() *cobra.Command {
	return group("solve", "Plan exactly, by mixed-integer programming",
		a.solveRMSA(), a.solveDesign(), a.solveMulticast(), a.solveSplit(), a.solveVNets(), a.solveInfrastructures(), a.solveMappingOffline())
}

const heuristicUsage = "give the heuristic's answer, and build no model"

// solving is what the subcommands of solve share: their limits and their progress line.
type solving struct {
	*app
	cmd       *cobra.Command
	timeLimit time.Duration
	heuristic bool
	maxSize   int
	logged    time.Duration
}

func (a *app) solveFlags(cmd *cobra.Command) *solving {
	s := &solving{app: a, cmd: cmd}
	flags := cmd.Flags()
	durationFlag(cmd, &s.timeLimit, "time-limit", time.Minute, "stop after this long, with the best answer so far")
	flags.BoolVar(&s.heuristic, "heuristic", false, heuristicUsage)
	flags.IntVar(&s.maxSize, "max-size", milp.MaxNonzeros, "refuse a model of more `nonzeros` than this")
	aboveZero(cmd, "time-limit", "max-size")
	return s
}

// solver returns CBC; or nil, where the heuristic's answer is all that is wanted.
func (s *solving) solver() (milp.Solver, error) {
	if s.heuristic {
		return nil, nil
	}
	if _, err := (cbc.Solver{}).Find(); err != nil {
		return nil, fmt.Errorf("%w. --heuristic needs no solver", err)
	}
	return cbc.Solver{}, nil
}

// tools is for a search in this process.
func (s *solving) tools() (solve.Tools, error) {
	solver, err := s.solver()
	began := time.Now()
	return solve.Tools{
		Solver: solver, Elapsed: func() time.Duration { return time.Since(began) },
		Progress: func(g exact.Goal, p milp.Progress) { s.report(string(g), p) },
	}, err
}

// report shows how a search stands: all the time on a terminal, and elsewhere now and then.
func (s *solving) report(objective string, p milp.Progress) {
	standing := "no answer yet"
	if !math.IsInf(p.Objective, 0) {
		standing = fmt.Sprintf("%.8g, bound %.8g, gap %.1f%%", p.Objective, p.Bound, 100*milp.Gap(p.Objective, p.Bound))
	}
	if s.progress != nil {
		s.progress.Describe(fmt.Sprintf("%s: %s; stops at %s", objective, standing, s.timeLimit))
	} else if p.Elapsed-s.logged >= 5*time.Second {
		fmt.Fprintf(s.stderr, "%s of %s, %s: %s\n", p.Elapsed.Round(time.Second), s.timeLimit, objective, standing)
		s.logged = p.Elapsed
	}
}
