package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
)

// benchmark returns the command that runs one. Its help shows it with some flags.
func (a *app) benchmark(name, short, flags string, run func(context.Context) ([]bench.Figure, error)) *cobra.Command {
	return &cobra.Command{
		Use:     name,
		Short:   short,
		Example: fmt.Sprintf("  flextwin bench %s\n  flextwin bench %[1]s %s", name, flags),
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			figures, err := run(cmd.Context())
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
}

func (a *app) benchStage(stage string) { fmt.Fprintln(a.stderr, stage+"…") }

// logBench returns a benchmark that runs on a private server in a temporary folder.
func (a *app) logBench(name, short string, run func(context.Context, bench.Options) ([]bench.Figure, error)) *cobra.Command {
	options := bench.Options{Progress: a.benchStage}
	cmd := a.benchmark(name, short, "--events 100000", func(ctx context.Context) ([]bench.Figure, error) {
		if options.Events > 5_000_000 {
			return nil, events.Invalidf("--events can be at most 5000000, since the log is imported as one file")
		}
		return run(ctx, options)
	})
	cmd.Flags().IntVar(&options.Events, "events", 1_000_000, "the length of the log")
	aboveZero(cmd, "events")
	return cmd
}

func (a *app) loadBench() *cobra.Command {
	var clients int
	var duration time.Duration
	cmd := a.benchmark("load", "Rate, p99 and memory under many clients, with tokens and emulated devices", "--clients 64 --duration 5m",
		func(ctx context.Context) ([]bench.Figure, error) {
			if clients > 4096 || duration > time.Hour {
				return nil, events.Invalidf("--clients can be at most 4096, and --duration 1h")
			}
			return bench.Load(ctx, bench.Options{Progress: a.benchStage}, clients, duration)
		})
	cmd.Flags().IntVar(&clients, "clients", 256, "how many clients send at once")
	durationFlag(cmd, &duration, "duration", 30*time.Second, "how long they send, in all")
	aboveZero(cmd, "clients", "duration")
	return cmd
}

func (a *app) simulateBench() *cobra.Command {
	options := bench.SimulatorOptions{Progress: a.benchStage}
	cmd := a.benchmark("simulate", "The simulator's speed and memory, beside a bare loop if one is named", "--scenario nsfnet.json --floor ./floor",
		func(ctx context.Context) ([]bench.Figure, error) { return bench.Simulator(ctx, options) })
	flags := cmd.Flags()
	flags.StringVar(&options.Scenario, "scenario", "", "the scenario `file` (default: NSFNET at 500, 600 and 800 Erlang)")
	flags.StringVar(&options.Floor, "floor", "", "a `program` to run on the same file, in turn with the simulator")
	flags.IntVar(&options.Rounds, "rounds", 3, "how often to run the scenario; the median counts")
	flags.Int64Var(&options.Requests, "requests", 100_000, "the requests of the runs with failures and on 750 nodes")
	aboveZero(cmd, "rounds", "requests")
	return cmd
}

func (a *app) qotBench() *cobra.Command {
	var network, equipment string
	cmd := a.benchmark("qot", "Routing a path and estimating its GSNR, beside GNPy's times", "--network cost239",
		func(context.Context) ([]bench.Figure, error) {
			file, err := networkfile.LoadOptical(network, equipment, networkfile.Options{})
			if err != nil {
				return nil, err
			}
			a.warn(file.Warnings)
			return bench.QoT(file.Network), nil
		})
	cmd.Flags().StringVar(&network, "network", "usnet", "a network `file`, or a built-in name")
	cmd.Flags().StringVar(&equipment, "equipment", "", equipmentUsage)
	return cmd
}

func (a *app) plannersBench() *cobra.Command {
	options := bench.PlannerOptions{Progress: a.benchStage}
	cmd := a.benchmark("planners", "Each planner's time from trigger to plan, on 75 nodes and on 750", "--small --triggers 10",
		func(ctx context.Context) ([]bench.Figure, error) { return bench.Planners(ctx, options) })
	cmd.Flags().IntVar(&options.Triggers, "triggers", 40, "how many triggers each planner answers")
	aboveZero(cmd, "triggers")
	cmd.Flags().BoolVar(&options.Small, "small", false, "leave out the network of 750 nodes")
	return cmd
}

func (a *app) reservationsBench() *cobra.Command {
	var bookings int
	cmd := a.benchmark("reservations", "One more booking in a small and a large calendar, over a short and a long horizon", "--bookings 10000",
		func(ctx context.Context) ([]bench.Figure, error) {
			return bench.Reservations(ctx, bookings, a.benchStage)
		})
	cmd.Flags().IntVar(&bookings, "bookings", 100_000, "the size of the large calendar; the small one has a tenth")
	aboveZero(cmd, "bookings")
	return cmd
}

func (a *app) domainsBench() *cobra.Command {
	options := bench.DomainOptions{Progress: a.benchStage}
	cmd := a.benchmark("domains", "The broker's time for a request, on 3 domains and on 30", "--requests 100",
		func(ctx context.Context) ([]bench.Figure, error) { return bench.Domains(ctx, options) })
	cmd.Flags().IntVar(&options.Requests, "requests", 1000, "how many requests between domains are timed on each network")
	aboveZero(cmd, "requests")
	return cmd
}

func (a *app) chainsBench() *cobra.Command {
	var requests int
	cmd := a.benchmark("chains", "The time to decide a function chain, at 3 and 30 domains", "--requests 100",
		func(ctx context.Context) ([]bench.Figure, error) { return bench.Chains(ctx, requests, 3, 30) })
	cmd.Flags().IntVar(&requests, "requests", 500, "how many requests each algorithm decides")
	aboveZero(cmd, "requests")
	return cmd
}
