package main

import (
	"context"
	"os"
	"strconv"
	"strings"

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
		Long:  "Serve a sample network with arrivals, departures, cuts and repairs.\n\nWithout --data, its log is deleted when it stops.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := flags.config(a.stderr)
			if err != nil {
				return err
			}
			// The environment may name a real network's servers, which a demo must not write to.
			config.Postgres, config.NATS = flags.Postgres, flags.NATS
			if config.Data == "" {
				if config.Data, err = os.MkdirTemp("", "flextwin-demo-"); err != nil {
					return err
				}
				defer os.RemoveAll(config.Data)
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
	flags.register(cmd, "", demoSpeed)
	return cmd
}

func (a *app) printTour(url string, d *demo.Demo) {
	quote := func(name string) string {
		if strings.Contains(name, " ") {
			return strconv.Quote(name)
		}
		return name
	}
	link := quote(d.BusyLink.A) + " " + quote(d.BusyLink.B)
	a.say("\nflextwin is serving a living network at %s\nTry these in another terminal:\n", url)
	if url != "http://"+defaultHTTP {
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
