package main

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/adapters/natsbus"
)

func (a *app) doctorCommand() *cobra.Command {
	var c server.Config
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Say what is wrong with a set-up, and what to do",
		Example: `  flextwin doctor
  flextwin doctor --postgres postgres://flextwin@db/flextwin`,
		Long: "It changes nothing, and exits with 1 on a fault.\n\n" +
			"A server that answers examines itself. Where none does, or with --data, --postgres or --nats,\n" +
			"it checks what `flextwin serve` would need on this machine.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, given := cmd.Context(), cmd.Flags().Changed
			var r doctor.Report
			if given("data") || given("postgres") || given("nats") || !a.examineServer(ctx, &r) {
				if err := a.outsideURLs(&c); err != nil {
					return err
				}
				c.Data = cmp.Or(c.Data, defaultData())
				examineMachine(ctx, &r, c)
				if given("data") && c.Postgres != "" && c.NATS != "" {
					r.Warn("data", "give --postgres '' or --nats '' for a private one", "%s would not be used, as Postgres and NATS are both outside", c.Data)
				}
			}
			if err := a.show(struct {
				Healthy bool `json:"healthy"`
				doctor.Report
			}{r.IsHealthy(), r}, func() { a.printFindings(r) }); err != nil || r.IsHealthy() {
				return err
			}
			return errReported
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&c.Data, "data", "", "the data `folder` to check (default: "+defaultDataText+")")
	flags.StringVar(&c.Postgres, "postgres", "", "the `URL` of an outside Postgres to check (FLEXTWIN_POSTGRES)")
	flags.StringVar(&c.NATS, "nats", "", "the `URL` of an outside NATS to check (FLEXTWIN_NATS)")
	natsCredentialFlags(flags, &c.Access.NATS)
	takeSettings(flags, "")
	return cmd
}

// examineServer reports whether anything listens at the server's address.
func (a *app) examineServer(ctx context.Context, r *doctor.Report) bool {
	once := a.client
	once.NoRetry = true
	get := func(path string, patience time.Duration, result any) error {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		return once.Call(ctx, http.MethodGet, path, nil, nil, result)
	}
	if err := get("/healthz", 5*time.Second, &struct{}{}); err != nil {
		_, unknownHost := errors.AsType[*net.DNSError](err)
		if call, ok := errors.AsType[*os.SyscallError](err); unknownHost || ok && call.Syscall == "connect" {
			r.Fail("server", "start one with `flextwin serve`, or name another with --server", "none answers at %s", once.Server)
			return false
		}
		r.Fail("server", "see that --server names flextwin's HTTP address, and that the process is not stopped", "%v", err)
		return true
	}
	if err := get("/readyz", 10*time.Second, &struct{}{}); err != nil {
		r.Fail("server", "fix what it names; the server then recovers by itself", "it cannot commit: %v", err)
	} else {
		r.Pass("server", "%s is ready", once.Server)
	}

	var who httpapi.Identity
	switch err := get("/v1/whoami", 10*time.Second, &who); {
	case err != nil:
		r.Fail("token", "set FLEXTWIN_TOKEN to a valid token; if all are lost, restart the server with a new FLEXTWIN_ADMIN_TOKEN", "%v", err)
		return true
	case who.Open:
		r.Warn("token", "`flextwin token create NAME --role admin`", "there are no tokens, so anyone on the server's machine may do anything")
	default:
		r.Pass("token", "you are %s, with the role %s", who.Token.Name, who.Token.Role)
	}

	var inside doctor.Report
	if err := get("/v1/doctor", 30*time.Second, &inside); err != nil && events.AsProblem(err).Reason == events.ReasonForbidden {
		r.Warn("server", "run this with an admin's token", "its database, NATS and disk were not examined")
	} else if err != nil {
		r.Fail("server", "see its log", "it did not examine itself: %v", err)
	}
	r.Findings = append(r.Findings, inside.Findings...)
	return true
}

func examineMachine(ctx context.Context, r *doctor.Report, c server.Config) {
	r.Solver(ctx)
	if c.Postgres == "" {
		r.Installation(ctx)
	} else {
		r.Postgres(ctx, c.Postgres)
	}
	if c.Postgres == "" || c.NATS == "" {
		r.Folder(c.Data)
	}
	if c.NATS == "" {
		return
	}
	var bus *natsbus.Bus
	options, err := c.Access.NATS.Options(c.NATS)
	if err == nil {
		bus, err = natsbus.Join(c.NATS, "flextwin doctor", zerolog.Nop(), options...)
	}
	if err != nil {
		r.Fail("nats", "see that it runs, and that FLEXTWIN_NATS has the right host and credentials", "%v", err)
		return
	}
	defer bus.Close()
	r.NATS(ctx, bus)
}

func (a *app) printFindings(r doctor.Report) {
	for _, f := range r.Findings {
		a.say("%-8s %-12s %s", f.Status, f.Check, f.Detail)
		if f.Remedy != "" {
			a.say("%-21s → %s", "", f.Remedy)
		}
	}
}
