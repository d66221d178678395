package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"runtime"

	"github.com/spf13/pflag"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/sweep"
	"flextwin/internal/adapters/natsbus"
	"flextwin/twin/sim"
)

// The kinds of job.
const (
	simulationJob = "simulation"
	sweepJob      = "whatif-sweep"
)

// remoteFlags is for a command that works by itself unless it is told to use the work queue.
type remoteFlags struct {
	*natsClient
	flags  *pflag.FlagSet
	remote bool
}

func (a *app) remoteFlags(cmd *cobra.Command) *remoteFlags {
	r := &remoteFlags{natsClient: a.natsFlags(cmd.Flags()), flags: cmd.Flags()}
	cmd.Flags().BoolVar(&r.remote, "remote", false, "leave the work to flextwin worker processes; --nats implies it")
	return r
}

func (r *remoteFlags) wanted() bool { return r.remote || r.flags.Changed("nats") && r.url != "" }

// post puts a job into the queue, where it stays until withdraw is called.
func (r *remoteFlags) post(ctx context.Context, kind string, input []byte) (job *natsbus.Job, withdraw func(), err error) {
	queue, err := r.openQueue(ctx, zerolog.New(zerolog.ConsoleWriter{Out: r.stderr, NoColor: true, PartsOrder: []string{zerolog.MessageFieldName}}))
	if err != nil {
		return nil, nil, err
	}
	if job, err = queue.Post(ctx, kind, input); err != nil {
		queue.Close()
		return nil, nil, err
	}
	fmt.Fprintln(r.stderr, "queued; waiting for `flextwin worker`…")
	return job, func() {
		job.Close()
		queue.Close()
	}, nil
}

func (a *app) workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Take simulation runs and what-ifs from the work queue",
		Example: `  flextwin worker --nats nats://bus:4222
  flextwin simulate examples/scenarios/sweep.yaml --nats nats://bus:4222`,
		Args: cobra.NoArgs,
	}
	nats := a.natsFlags(cmd.Flags())
	var workers int
	workersFlag(cmd, &workers)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		log := a.logger(zerolog.InfoLevel)
		queue, err := nats.openQueue(cmd.Context(), log)
		if err != nil {
			return err
		}
		defer queue.Close()
		log.Info().Msg("ready")
		defer func() { log.Info().Msg("stopped") }()
		return queue.Work(cmd.Context(), cmp.Or(workers, runtime.GOMAXPROCS(0)), prepareJob)
	}
	return cmd
}

func prepareJob(kind string, input []byte) (natsbus.Task, error) {
	switch kind {
	case simulationJob:
		return sim.OpenJob(input)
	case sweepJob:
		in := new(sweep.Input)
		return in.Try, json.Unmarshal(input, in)
	}
	return nil, fmt.Errorf("a worker does not know jobs of kind %.80q; bring it to the same release", kind)
}
