package main

import (
	"cmp"
	"context"
	"errors"
	"net"
	"slices"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/words"
)

const defaultHTTP = "127.0.0.1:7420"

// serveFlags is the flags that serve and demo share.
type serveFlags struct {
	server.Config
	clock, logLevel string
	hardware        hardwareFlags
	access          accessFlags
}

func (f *serveFlags) register(cmd *cobra.Command, defaultFolder string, speed float64) {
	flags := cmd.Flags()
	flags.StringVar(&f.Data, "data", "", "the `folder` of the private Postgres and the embedded NATS (default: "+defaultFolder+")")
	flags.StringVar(&f.HTTP, "http", defaultHTTP, "the `address` of the HTTP API")
	flags.StringVar(&f.NATSListen, "nats-listen", "", "the `address` of the embedded NATS (default: 127.0.0.1:4222, or a free port)")
	flags.StringVar(&f.Postgres, "postgres", "", "the `URL` of an outside Postgres (FLEXTWIN_POSTGRES)")
	flags.StringVar(&f.NATS, "nats", "", "the `URL` of an outside NATS with JetStream (FLEXTWIN_NATS)")
	flags.StringVar(&f.TakeNATSFrom, "nats-take-from", "", "the `id` of another log, whose outside NATS this one is to take over")
	f.clock, f.logLevel = "wall", "info"
	choiceFlag(cmd, &f.clock, "clock", "main's clock", "wall", "manual")
	flags.Float64Var(&f.Clock.Speed, "speed", speed, "how many times faster than the wall main's clock runs")
	timeFlag(cmd, &f.Clock.Start, "start", "main's first time, if the log is new (default: now)")
	choiceFlag(cmd, &f.logLevel, "log-level", "the least that is logged", "debug", "info", "warn", "error")
	flags.StringArrayVar(&f.Domains.Outside, "outside-domain", nil, "a `domain` whose controller is a process of its own; may be repeated")
	durationFlag(cmd, &f.Domains.Timeout, "domain-timeout", natsbus.DomainTimeout, "how long an outside domain's controller may take to answer the broker")
	aboveZero(cmd, "speed", "domain-timeout")
	f.hardware.register(cmd)
	f.access.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("nats", "nats-listen")
}

func (f *serveFlags) config(a *app) (c server.Config, err error) {
	c = f.Config
	if f.hardware.Devices != server.EmbeddedDevices {
		f.hardware.dropTimes(func(flag string) bool {
			return a.settings[flag].source != fromNowhere && a.settings[flag].source < a.settings["devices"].source
		})
	}
	if c.Hardware, err = f.hardware.config(); err != nil {
		return c, err
	}
	if err = cmp.Or(f.access.apply(&c), a.outsideURLs(&c)); err != nil {
		return c, err
	}
	for i, name := range c.Domains.Outside {
		c.Domains.Outside[i] = words.ComposeName(name)
		if events.CheckName("--outside-domain", name) != nil {
			return c, events.CheckName("--outside-domain", name)
		}
	}
	c.Domains.Outside = slices.Compact(slices.Sorted(slices.Values(c.Domains.Outside)))
	c.Clock.Manual = f.clock == "manual"
	if c.Clock.Speed > 1e6 {
		return c, events.Invalidf("--speed is %v; it must be at most a million", c.Clock.Speed)
	}
	if _, _, err := net.SplitHostPort(c.HTTP); err != nil {
		return c, events.Invalidf("--http is %q; write it as %s", c.HTTP, defaultHTTP)
	}
	level, err := zerolog.ParseLevel(f.logLevel)
	c.Logger = a.logger(level)
	for _, what := range a.overruled {
		c.Logger.Warn().Msg(what)
	}
	if c.NATS != "" && c.NATSListen != "" {
		c.NATSListen = ""
		c.Logger.Warn().Msg("nats-listen is not used, as nats names an outside NATS")
	}
	if c.NATS != "" && c.Postgres != "" && a.settings["data"].source > min(a.settings["nats"].source, a.settings["postgres"].source) {
		c.Logger.Warn().Msgf("the data folder is not used, as %s names an outside Postgres and %s an outside NATS; give --postgres '' for a private one",
			a.settings["postgres"].place, a.settings["nats"].place)
	}
	return c, err
}

// defaultDataText is defaultData for the help, which is the same for every user.
const defaultDataText = "~/.local/share/flextwin"

func defaultData() string { return userFolder("XDG_DATA_HOME", ".local/share") }

func (a *app) serveCommand() *cobra.Command {
	var flags serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the twin, with its own Postgres and NATS unless given others",
		Example: `  flextwin serve
  flextwin serve --data ./lab --clock manual --start 2026-03-01T00:00:00Z
  flextwin serve --postgres postgres://flextwin@db/flextwin --nats nats://bus:4222`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := flags.config(a)
			if err != nil {
				return err
			}
			config.Data = cmp.Or(config.Data, defaultData())
			return serve(cmd.Context(), config, func(ctx context.Context, _ *server.Server) error {
				<-ctx.Done()
				return nil
			})
		},
	}
	flags.register(cmd, defaultDataText, 1)
	takeSettings(cmd.Flags(), "")
	return cmd
}

// serve runs a server for as long as work takes. Work's context ends on a signal, or if the server fails.
func serve(ctx context.Context, c server.Config, work func(context.Context, *server.Server) error) error {
	s, err := server.Start(ctx, c)
	if err != nil {
		return err
	}
	defer func() { c.Logger.Info().Msg("stopped") }()
	defer s.Stop()
	ready := c.Logger.Info().Str("http", s.URL)
	if c.NATS == "" {
		ready.Str("nats", s.NATSURL)
	}
	if c.NATS == "" || c.Postgres == "" {
		ready.Str("data", c.Data)
	}
	ready.Msg("ready")

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- work(ctx, s) }()
	select {
	case err = <-done:
	case err = <-s.Failed():
		cancel()
		err = errors.Join(err, <-done)
	}
	return err
}
