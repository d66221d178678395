package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"

	"github.com/spf13/cobra"

	"flextwin/adapters/client"
	"flextwin/events"
	"flextwin/internal/words"
)

// The exit codes.
const (
	exitFailed  = 1
	exitUsage   = 2
	exitRefused = 3
)

// app is what every command shares: the global flags, and where to print.
type app struct {
	client         client.Client
	access         clientFlags
	json           bool
	config         string
	stdout, stderr io.Writer
	// started is set once the command line has been understood.
	started bool
}

// errReported fails a command that has already said why.
var errReported = errors.New("reported")

func (a *app) root() *cobra.Command {
	root := group("flextwin", "An event-sourced digital twin of elastic optical networks")
	root.Version = thisBuild().Version
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := applySettings(cmd, a.config); err != nil {
			a.started = true // the command line is not at fault
			return err
		}
		if err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		a.started = true
		a.client.Branch = words.ComposeName(a.client.Branch)
		return cmp.Or(events.CheckBranchName(a.client.Branch), a.access.apply(&a.client))
	}
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON document")
	flags.StringVar(&a.config, "config", "", "a YAML `file` of flags (FLEXTWIN_CONFIG; default ~/.config/flextwin/config.yaml)")
	flags.StringVar(&a.client.Server, "server", cmp.Or(os.Getenv("FLEXTWIN_SERVER"), "http://"+defaultHTTP), "the server's `URL` (FLEXTWIN_SERVER)")
	flags.StringVar(&a.client.Token, "token", "", "the `token` to show; FLEXTWIN_TOKEN keeps it out of the shell's history")
	a.access.register(flags)
	flags.StringVar(&a.client.Branch, "branch", events.Main, "the `branch` to work on (FLEXTWIN_BRANCH)")
	flags.StringVar(&a.client.Actor, "as", cmp.Or(os.Getenv("FLEXTWIN_ACTOR"), userName()), "the `actor` that the audit names, where there are no tokens (FLEXTWIN_ACTOR)")
	flags.BoolVar(&a.client.NoWait, "no-wait", false, "return once the command is in the log, before what it sets off has settled")

	section := func(id, title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: id, Title: title})
		for _, c := range commands {
			c.GroupID = id
			root.AddCommand(c)
		}
	}
	section("run", "Run a server:",
		a.serveCommand(),
		a.demoCommand(),
		a.doctorCommand(),
		a.tokenCommand(),
		a.workerCommand(),
		a.projectionsCommand(),
		a.backupCommand(),
		a.restoreCommand(),
	)
	section("operate", "Operate the network:",
		a.topologyCommand(),
		a.serviceCommand(),
		a.linkCommand(),
		a.policyCommand(),
		a.planCommand(),
		a.clockCommand(),
	)
	section("hardware", "Work with the devices:",
		a.hardwareCommand(),
		a.driftCommand(),
		a.emulateCommand(),
	)
	section("history", "Look back, and ask what if:",
		a.stateCommand(),
		a.spectrumCommand(),
		a.auditCommand(),
		a.whyCommand(),
		a.verifyCommand(),
		a.replayCommand(),
		a.historyCommand(),
		a.branchCommand(),
		a.whatIfCommand(),
	)
	section("offline", "Without a server:",
		a.simulateCommand(),
		a.qotCommand(),
		a.reproduceCommand(),
		a.benchCommand(),
	)
	a.plugIn(root)
	return root
}

// group returns a command that only holds others. On its own, or with a word that it does not
// know, it is wrong usage.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	g := &cobra.Command{Use: use, Short: short, Args: cobra.ArbitraryArgs, RunE: func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.SetOut(cmd.ErrOrStderr())
			return cmp.Or[error](cmd.Help(), events.Invalidf("name a command"))
		}
		var names []string
		for _, c := range cmd.Commands() {
			names = append(names, c.Name())
		}
		return events.Invalidf("%s has no command %q%s", cmd.CommandPath(), args[0], words.Suggest(args[0], names))
	}}
	g.AddCommand(commands...)
	return g
}

func userName() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return ""
}

// run carries out a command line and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	root := a.root()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailed
	case !a.started:
		err = events.Invalidf("%v\nUsage: %s", err, cmd.UseLine())
	}
	p := events.AsProblem(err)
	if a.json {
		_ = a.printJSON(p) // the exit code says it all the same
	}
	switch p.Status {
	case events.StatusRefused:
		fmt.Fprintf(stderr, "flextwin: refused (%s): %s\n", p.Reason, p.Detail)
		return exitRefused
	case events.StatusInvalid:
		fmt.Fprintln(stderr, "flextwin:", p.Detail)
		return exitUsage
	}
	fmt.Fprintln(stderr, "flextwin:", p.Detail)
	return exitFailed
}
