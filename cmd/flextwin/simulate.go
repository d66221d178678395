package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/scenariofile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/words"
	"flextwin/twin/sim"
)

// simulation is what simulate prints.
type simulation struct {
	*sim.Result
	Seconds           float64   `json:"seconds"`
	RequestsPerSecond float64   `json:"requests_per_second"`
	Recorded          *recorded `json:"recorded,omitempty"`
}

// recorded is the run that --into wrote into a branch. Its counts include the warm-up.
type recorded struct {
	Branch  string  `json:"branch"`
	Erlangs float64 `json:"erlangs"`
	Label   string  `json:"label"`
	Rows    int     `json:"rows"`
	events.Tally
}

func (a *app) simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate SCENARIO [--set KEY=VALUE…]",
		Short: "Measure blocking under offered traffic, on the server's own kernel",
		Example: `  flextwin simulate examples/scenarios/sweep.yaml --plot sweep.svg
  flextwin simulate examples/scenarios/fits.yaml --erlangs 180,220 --set k=5 --csv
  flextwin simulate examples/scenarios/failures.yaml --into trial
  flextwin simulate examples/scenarios/sweep.yaml --remote`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(files, policyPairs),
	}
	csv, override, study := csvFlag(cmd), scenarioFlags(cmd), a.studyFlags(cmd)
	var branch string
	intoFlag(cmd, &branch, "also record the first run of the first point in a new branch of the server")
	synonym(cmd, "record", "into")
	where := a.remoteFlags(cmd)
	var reading historyfile.Options
	encodingFlag(cmd, &reading.Encoding)
	dateFlags(cmd, &reading.Zone, &reading.DateOrder)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := study.check(); err != nil {
			return err
		}
		file, err := scenariofile.Load(args[0], reading)
		if err != nil {
			return err
		}
		if err := override(&file.Scenario, args[1:]); err != nil {
			return err
		}
		if err := file.SolveMapping(cmd.Context(), cbc.Solver{}); err != nil {
			return err
		}
		a.warn(file.Warnings)
		var s simulation
		// Recording comes first, so that a server's refusal does not cost a whole sweep.
		if branch != "" {
			if s.Recorded, err = a.record(cmd.Context(), &file.Scenario, branch); err != nil {
				return err
			}
		}
		start := time.Now()
		s.Result, err = simulate(cmd.Context(), &file.Scenario, study.options(), where)
		study.done()
		if s.Result == nil {
			return err
		}
		s.Seconds = time.Since(start).Seconds()
		s.RequestsPerSecond = float64(s.Simulated) / s.Seconds
		a.warn(s.Warnings)
		s.Warnings = append(s.Warnings, file.Warnings...)
		return a.report(&s, *csv, study, file.Scenario.Network.Name)
	}
	return cmd
}

func simulate(ctx context.Context, sc *sim.Scenario, options sim.Options, where *remoteFlags) (*sim.Result, error) {
	if !where.wanted() {
		return sim.Run(ctx, sc, options)
	}
	withdraw := func() {}
	defer func() { withdraw() }()
	options.Remote = func(input []byte) (sim.Task, error) {
		job, done, err := where.post(ctx, simulationJob, input)
		if err != nil {
			return nil, err
		}
		withdraw = done
		return job.Do, nil
	}
	return sim.Run(ctx, sc, options)
}

func (a *app) report(s *simulation, csv bool, study *study, title string) (err error) {
	if csv {
		err = scenariofile.WritePoints(a.stdout, s.Points)
	} else {
		err = a.show(s, func() { a.printSimulation(s) })
	}
	if len(s.Points) > 0 {
		err = cmp.Or(err, study.draw(plot.Blocking(title, s.Points)))
	}
	if s.Interrupted {
		fmt.Fprintf(a.stderr, "flextwin: interrupted, with %s finished\n", words.Count(len(s.Points), "point"))
		return cmp.Or(err, errReported)
	}
	return err
}

// scenarioFlags adds the flags that override a scenario's keys, and returns what applies them.
func scenarioFlags(cmd *cobra.Command) func(sc *sim.Scenario, morePairs []string) error {
	flags := cmd.Flags()
	erlangs := flags.Float64Slice("erlangs", nil, "the `loads`, in place of the scenario's")
	requests := flags.Int64("requests", 0, "the requests of a run, in place of the scenario's")
	runs := flags.Int("runs", 0, "the runs of a point, in place of the scenario's")
	seed := flags.Uint64("seed", 0, "the seed, in place of the scenario's")
	set := setFlag(cmd, "a policy `KEY=VALUE`, in place of the scenario's")
	return func(sc *sim.Scenario, morePairs []string) error {
		changes, err := set(morePairs)
		if err != nil {
			return err
		}
		policy := events.Settings{}
		maps.Copy(policy, sc.Policy)
		maps.Copy(policy, changes)
		sc.Policy = policy
		if flags.Changed("erlangs") {
			sc.Traffic.Erlangs = *erlangs
		}
		if flags.Changed("requests") {
			sc.Traffic.Requests = requests
		}
		if flags.Changed("runs") {
			sc.Runs = runs
		}
		if flags.Changed("seed") {
			sc.Seed = seed
		}
		return sc.Validate()
	}
}

// record has the server decide a run for itself, and holds its counts against the simulator's.
func (a *app) record(ctx context.Context, sc *sim.Scenario, branch string) (*recorded, error) {
	run, err := sim.Record(ctx, sc, branch)
	if err != nil {
		return nil, err
	}
	a.progress.Describe("recording " + words.Count(len(run.History.Rows), "row"))
	var r events.HistoryResult
	if err := a.client.Do(ctx, &run.History, &r); err != nil {
		return nil, err
	}
	if r.Tally != run.Tally {
		return nil, fmt.Errorf("branch %s is not the simulated run: the server accepted %d requests and refused %d, and the simulator %d and %d; "+
			"see that both are the same version, and delete the branch", branch, r.Accepted, r.Refused, run.Tally.Accepted, run.Tally.Refused)
	}
	return &recorded{branch, run.Erlangs, run.Label, r.Rows, r.Tally}, nil
}
