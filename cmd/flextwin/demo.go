package main

import (
	"context"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/demo"
	"flextwin/cmd/flextwin/internal/server"
)

// demoSpeed makes a minute of the demo pass in a second.
const demoSpeed = 60

func (a *app) demoCommand() *cobra.Command {
	var flags serveFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Serve a sample network with arrivals, departures, cuts and repairs",
		Example: `  flextwin demo
  flextwin demo --data ./demo --speed 600`,
		Long: "Without --data, its log is deleted when it stops. Without --http, it takes a free port if the usual one is taken.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := flags.config(a)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("http") {
				config.HTTP = orFreePort(config.HTTP)
			}
			if config.Data == "" {
				if config.Data, err = os.MkdirTemp("", "flextwin-demo-"); err != nil {
					return err
				}
				defer os.RemoveAll(config.Data)
			}
			if err := giveDemoAPast(cmd.Context(), config); err != nil {
				return err
			}
			return serve(cmd.Context(), config, func(ctx context.Context, s *server.Server) error {
				d, err := demo.Begin(ctx, s.Engine, s.Engine)
				if err != nil {
					return err
				}
				if err := a.show(map[string]string{"url": s.URL}, func() { a.printTour(s.URL, d) }); err != nil {
					return err
				}
				return d.Live(ctx)
			})
		},
	}
	// These are no settings: the environment may name a real network's servers, which a demo must not write to.
	flags.register(cmd, "a temporary one", demoSpeed)
	return cmd
}

// orFreePort lets a demo run beside a real server.
func orFreePort(address string) string {
	if probe, err := net.Listen("tcp", address); err == nil && probe.Close() == nil {
		return address
	}
	return "127.0.0.1:0"
}

// giveDemoAPast plays the hours before now into a new log, on a manual clock, so that the page's
// slider and charts have something to show from the first second.
func giveDemoAPast(ctx context.Context, c server.Config) error {
	if held, _ := os.ReadDir(c.Data); len(held) > 0 || c.Postgres != "" || c.NATS != "" {
		return nil
	}
	c.Logger.Info().Msgf("playing the sample network's last %.0f hours", demo.Past.Hours())
	if c.Clock.Start.IsZero() {
		// On a quarter, the cuts fall between the scheduled defragmentations, and both get their marks.
		c.Clock.Start = time.Now().Add(-demo.Past).Truncate(15 * time.Minute)
	}
	c.Clock.Manual, c.Logger = true, c.Logger.Level(zerolog.ErrorLevel)
	c.HTTP, c.NATSListen = "127.0.0.1:0", "127.0.0.1:0" // nobody is to take this server for the one that stays
	s, err := server.Start(ctx, c)
	if err != nil {
		return err
	}
	defer s.Stop()
	d, err := demo.Begin(ctx, s.Engine, s.Engine)
	if err != nil {
		return err
	}
	return d.PlayPast(ctx)
}

func (a *app) printTour(url string, d *demo.Demo) {
	quote := func(name string) string {
		if strings.Contains(name, " ") {
			return strconv.Quote(name)
		}
		return name
	}
	link := quote(d.BusyLink.A) + " " + quote(d.BusyLink.B)
	a.say("\nflextwin is serving a living network. Open it in a browser:\n\n  %s\n\nOr try these in another terminal:\n", url)
	if url != "http://"+defaultHTTP || a.client.Server != url {
		a.say("  export FLEXTWIN_SERVER=%s", url)
	}
	for _, command := range []string{
		"state",
		"service add " + link + " --gbps 400 --id mine",
		"spectrum " + link,
		"branch create trial",
		"link fail " + link + " --branch trial",
		"audit --service mine --branch trial",
		"state --at 20",
		"verify",
	} {
		a.say("  %s %s", quote(os.Args[0]), command)
	}
	a.say("\nCtrl-C stops it.")
}
