package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/hardware/emulator"
)

func (a *app) emulateCommand() *cobra.Command {
	var flags profileFlags
	var nats *natsClient
	cmd := &cobra.Command{
		Use:   "emulate [FILE|NAME]",
		Short: "Run emulated devices apart from the server",
		Long: "They are for a server that was started with --devices outside.\n" +
			"With a network, that is their plant whatever the twin holds. Without one, they take the twin's.",
		Example: `  flextwin emulate --profile realistic
  flextwin emulate lab.yaml --nats nats://bus:4222 --tune-time 3s`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(networks),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var c emulator.Config
			if c.Profile, err = flags.profile(); err != nil {
				return err
			}
			if len(args) == 1 {
				file, err := networkfile.Load(args[0], networkfile.Options{})
				if err != nil {
					return err
				}
				a.warn(file.Warnings)
				c.Network = &file.Network
			}
			return a.emulate(cmd.Context(), nats, c)
		},
	}
	nats = a.natsFlags(cmd.Flags())
	flags.register(cmd)
	return cmd
}

func (a *app) emulate(ctx context.Context, nats *natsClient, c emulator.Config) error {
	bus, err := nats.join(ctx, "flextwin emulate")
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
	return a.stay(ctx, bus.Failed(), "The devices are listening. Ctrl-C stops them.")
}
