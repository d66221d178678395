package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"runtime"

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

// queueFlags says where the work queue is.
type queueFlags struct {
	*app
	url         string
	credentials natsFlags
}

func (a *app) queueFlags(cmd *cobra.Command) *queueFlags {
	q := &queueFlags{app: a}
	cmd.Flags().StringVar(&q.url, "nats", "", "the `URL` of the NATS that has the work queue (FLEXTWIN_NATS; default: the server's own)")
	q.credentials.register(cmd.Flags())
	return q
}

func (q *queueFlags) open(ctx context.Context, log zerolog.Logger) (*natsbus.Queue, error) {
	url, options, err := q.reachNATS(ctx, q.url, q.credentials)
	if err != nil {
		return nil, err
	}
	return natsbus.OpenQueue(ctx, url, log, options...)
}

// remoteFlags is queueFlags for a command that works by itself unless it is told otherwise.
type remoteFlags struct {
	*queueFlags
	remote bool
}

func (a *app) remoteFlags(cmd *cobra.Command) *remoteFlags {
	r := &remoteFlags{queueFlags: a.queueFlags(cmd)}
	cmd.Flags().BoolVar(&r.remote, "remote", false, "leave the work to flextwin worker processes; --nats implies it")
	return r
}

func (r *remoteFlags) wanted() bool { return r.remote || r.url != "" }

// post puts a job into the queue, where it stays until withdraw is called.
func (r *remoteFlags) post(ctx context.Context, kind string, input []byte) (job *natsbus.Job, withdraw func(), err error) {
	queue, err := r.open(ctx, zerolog.Nop())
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
	flags := a.queueFlags(cmd)
	slots := cmd.Flags().Int("workers", 0, "how many tasks go at once (default: one for each core)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := aboveZero(cmd, "workers"); err != nil {
			return err
		}
		log := zerolog.New(zerolog.SyncWriter(a.stderr)).Level(zerolog.InfoLevel).With().Timestamp().Logger()
		if isTerminal(a.stderr) {
			log = log.Output(zerolog.ConsoleWriter{Out: a.stderr})
		}
		queue, err := flags.open(cmd.Context(), log)
		if err != nil {
			return err
		}
		defer queue.Close()
		log.Info().Msg("ready")
		queue.Work(cmd.Context(), cmp.Or(*slots, runtime.GOMAXPROCS(0)), prepareJob)
		log.Info().Msg("stopped")
		return nil
	}
	return cmd
}

func prepareJob(kind string, input []byte) (natsbus.Task, error) {
	switch kind {
	case simulationJob:
		run, err := sim.Unpack(input)
		return natsbus.Task(run), err
	case sweepJob:
		in := new(sweep.Input)
		return in.Try, json.Unmarshal(input, in)
	}
	return nil, fmt.Errorf("a worker does not know jobs of kind %.80q; bring it to the same release", kind)
}
