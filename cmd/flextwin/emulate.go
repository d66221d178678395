package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/adapters/formats"
	"flextwin/adapters/hardware"
	"flextwin/adapters/hardware/emulator"
	"flextwin/adapters/httpapi"
	"flextwin/adapters/natsbus"
	"flextwin/events"
)

func (a *app) emulateCommand() *cobra.Command {
	var flags profileFlags
	var natsURL string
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
			return a.emulate(cmd.Context(), cmp.Or(natsURL, os.Getenv("FLEXTWIN_NATS")), c)
		},
	}
	cmd.Flags().StringVar(&natsURL, "nats", "", "the `URL` of NATS (FLEXTWIN_NATS; default: the server's embedded one)")
	flags.register(cmd.Flags())
	return cmd
}

func (a *app) emulate(ctx context.Context, natsURL string, c emulator.Config) error {
	if natsURL == "" {
		var info httpapi.Info
		if err := a.client.Get(ctx, "/v1/server", nil, &info); err != nil {
			return err
		}
		if natsURL = info.NATS; natsURL == "" {
			return events.Invalidf("the server uses an outside NATS; name it with --nats")
		}
	}
	bus, err := natsbus.Connect(ctx, natsURL, zerolog.New(a.stderr).With().Timestamp().Logger())
	if err != nil {
		return err
	}
	defer bus.Close()
	asking, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if _, err := bus.Ask(asking, hardware.StatusSubject, nil); err == nil {
		return events.Refusedf(events.ReasonConflict, "devices answer on this NATS already; serve with --devices outside, and emulate once")
	} else if !errors.Is(err, hardware.ErrNobody) {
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
