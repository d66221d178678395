package main

import (
	"context"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/natsbus"
)

func (a *app) emulateCommand() *cobra.Command {
	var flags profileFlags
	var natsURL string
	var credentials natsFlags
	cmd := &cobra.Command{
		Use:   "emulate [FILE|NAME]",
		Short: "Run emulated devices apart from the server",
		Long: "Run emulated devices for a server that was started with --devices outside.\n\n" +
			"With a network, that is their plant whatever the twin holds. Without one, they take the twin's.",
		Example: `  flextwin emulate --profile realistic
  flextwin emulate lab.yaml --nats nats://bus:4222 --tune-time 3s`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var c emulator.Config
			if c.Profile, err = flags.profile(); err != nil {
				return err
			}
			if len(args) == 1 {
				file, err := formats.LoadNetwork(args[0], formats.NetworkOptions{})
				if err != nil {
					return err
				}
				a.warn(file.Warnings)
				c.Network = &file.Network
			}
			return a.emulate(cmd.Context(), natsURL, credentials, c)
		},
	}
	cmd.Flags().StringVar(&natsURL, "nats", "", "the `URL` of NATS (FLEXTWIN_NATS; default: the server's embedded one)")
	credentials.register(cmd.Flags())
	flags.register(cmd.Flags())
	return cmd
}

func (a *app) emulate(ctx context.Context, natsURL string, credentials natsFlags, c emulator.Config) error {
	natsURL, options, err := a.reachNATS(ctx, natsURL, credentials)
	if err != nil {
		return err
	}
	bus, err := natsbus.Join(natsURL, "flextwin emulate", zerolog.New(a.stderr).With().Timestamp().Logger(), options...)
	if err != nil {
		return err
	}
	defer bus.Close()
	asking, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if answer, err := bus.DevicesAnswer(asking); answer {
		return events.Refusedf(events.ReasonConflict, "devices answer on this NATS already; serve with --devices outside, and emulate once")
	} else if err != nil {
		return err
	}
	if err := emulator.Start(ctx, bus, c); err != nil {
		return err
	}
	if err := a.show(map[string]events.Status{"status": events.StatusOK}, func() { a.say("The devices are listening. Ctrl-C stops them.") }); err != nil {
		return err
	}
	<-ctx.Done()
	return nil
}
