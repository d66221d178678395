package main

import (
	"cmp"
	"errors"
	"io"
	"os/user"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/progress"
	"flextwin/events"
	"flextwin/internal/words"
)

// app is what every command shares: the global flags, and where to print.
type app struct {
	client         client.Client
	access         clientFlags
	json           bool
	config         string
	stdout, stderr io.Writer
	// settings has the source of each flag that can be a setting, and overruled tells of those that had to yield.
	settings  map[string]setting
	overruled []string
	// progress is nil unless stderr is a terminal.
	progress *progress.Line
	// started is set once the command line has been understood.
	started bool
}

// root returns the tree of all commands.
func (a *app) root() *cobra.Command {
	root := group("flextwin", "An event-sourced digital twin of elastic optical networks")
	root.Example = `  flextwin demo
  flextwin serve
  flextwin topology import nsfnet
  flextwin service add Seattle Boulder --gbps 400`
	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, c := range commands {
			c.GroupID = title
			root.AddCommand(c)
		}
	}
	section("Run a server",
		a.backupCommand(), a.demoCommand(), a.doctorCommand(), a.jobCommand(), a.projectionsCommand(), a.restoreCommand(), a.serveCommand(),
		a.tokenCommand(), a.workerCommand())
	section("Operate the network",
		a.bookingCommand(), a.clockCommand(), a.domainCommand(), a.ipCommand(), a.linkCommand(), a.mappingCommand(), a.multicastCommand(),
		a.planCommand(), a.policyCommand(), a.powerCommand(), a.serviceCommand(), a.splitCommand(), a.topologyCommand(), a.vnetCommand())
	section("Work with the devices",
		a.driftCommand(), a.emulateCommand(), a.hardwareCommand())
	section("Look back, and ask what if",
		a.auditCommand(), a.branchCommand(), a.functionsCommand(), a.historyCommand(), a.replayCommand(), a.spectrumCommand(),
		a.stateCommand(), a.verifyCommand(), a.whatIfCommand(), a.whyCommand())
	section("Without a server",
		a.benchCommand(), a.completionCommand(), a.qotCommand(), a.reproduceCommand(), a.simulateCommand(), a.solveCommand(), a.versionCommand())
	root.SetHelpCommandGroupID("Without a server")

	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON document")
	flags.StringVar(&a.client.Server, "server", "http://"+defaultHTTP, "the server's `URL` (FLEXTWIN_SERVER)")
	flags.StringVar(&a.client.Token, "token", "", "the `token` to show; FLEXTWIN_TOKEN keeps it out of the shell's history")
	a.access.register(flags)
	flags.StringVar(&a.client.Branch, "branch", events.Main, "the `branch` to work on (FLEXTWIN_BRANCH)")
	flags.StringVar(&a.client.Actor, "as", "", "the `actor` that the audit names, where there are no tokens (FLEXTWIN_ACTOR; default: your user name)")
	flags.BoolVar(&a.client.NoWait, "no-wait", false, "return once the command is in the log, before what it sets off has settled")
	takeSettings(flags, "")
	flags.StringVar(&a.config, "config", "", "a YAML `file` of flags (FLEXTWIN_CONFIG; default: ~/.config/flextwin/config.yaml)")

	root.Version = thisBuild().String()
	root.SetVersionTemplate("{{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlagError)
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	root.PersistentPreRunE = a.begin
	walk(root, func(cmd *cobra.Command) {
		fillInHelp(cmd)
		explainOperandErrors(cmd)
		a.completeFlags(cmd)
	})
	return root
}

// group returns a command that only holds others. On its own, or with a word that it does not
// know, it is wrong usage.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	g := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, Annotations: map[string]string{groupMark: "yes"}}
	g.RunE = func(cmd *cobra.Command, _ []string) error {
		cmd.SetOut(cmd.ErrOrStderr())
		return cmp.Or[error](cmd.Help(), events.Invalidf("name a command"))
	}
	g.AddCommand(commands...)
	return g
}

// walk visits a command and all below it, the lowest first.
func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	for _, c := range cmd.Commands() {
		walk(c, visit)
	}
	visit(cmd)
}

// fillInHelp starts a command's help with its summary, and gives a group the first example of each of its commands.
func fillInHelp(cmd *cobra.Command) {
	cmd.Long = strings.TrimSpace(cmd.Short + ".\n\n" + cmd.Long)
	if cmd.Example == "" {
		var examples []string
		for _, c := range cmd.Commands() {
			first, _, _ := strings.Cut(c.Example, "\n")
			examples = append(examples, first)
		}
		cmd.Example = strings.Join(examples, "\n")
	}
}

// begin comes between the parsing of a command line and its command.
func (a *app) begin(cmd *cobra.Command, _ []string) error {
	if cmd.Name() == cobra.ShellCompRequestCmd {
		a.progress.Stop()
		return nil
	}
	a.progress.Describe(strings.TrimPrefix(cmd.CommandPath(), "flextwin "))
	if err := a.configure(cmd); err != nil {
		a.started = true // the command's own usage is not at fault
		return err
	}
	if csv := cmd.Flag("csv"); csv != nil && csv.Value.String() == "true" {
		if cmd.Flags().Changed("json") && a.json {
			return errors.New("give --csv or --json, not both")
		}
		a.json = false // a flag goes before a setting
	}
	err := checkRequiredFlags(cmd)
	a.started = err == nil
	return err
}

// configure completes the global flags, and the client with them.
func (a *app) configure(cmd *cobra.Command) error {
	if err := a.applySettings(cmd); err != nil {
		return err
	}
	if a.client.Actor == "" {
		if u, err := user.Current(); err == nil {
			a.client.Actor = u.Username
		}
	}
	a.client.Branch = words.ComposeName(a.client.Branch)
	err := cmp.Or(events.CheckBranchName(a.client.Branch), a.access.apply(&a.client, a.settings["token"].source))
	if a.progress != nil {
		a.client.HTTP = watchJobs(a.client, a.progress)
	}
	return err
}
