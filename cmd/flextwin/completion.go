package main

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/adapters/client"
	"flextwin/events"
)

// completionPatience is how long a press of Tab waits for a server.
const completionPatience = time.Second

func (a *app) completionCommand() *cobra.Command {
	shells := []string{"bash", "zsh", "fish"}
	return &cobra.Command{
		Use:   "completion SHELL",
		Short: "Print the script that completes commands, flags and names in " + either(shells),
		Long:  "Branches, services, nodes and links are asked of the server, if one answers. Bash needs the package bash-completion.",
		Example: `  mkdir -p ~/.local/share/bash-completion/completions && flextwin completion bash > ~/.local/share/bash-completion/completions/flextwin
  flextwin completion zsh > "${fpath[1]}/_flextwin"
  mkdir -p ~/.config/fish/completions && flextwin completion fish > ~/.config/fish/completions/flextwin.fish`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(oneOf(shells...)),
		RunE: func(cmd *cobra.Command, args []string) error {
			var script strings.Builder
			var err error
			switch root := cmd.Root(); args[0] {
			case "bash":
				err = root.GenBashCompletionV2(&script, true)
			case "zsh":
				err = root.GenZshCompletion(&script)
			case "fish":
				err = root.GenFishCompletion(&script, true)
			default:
				err = events.Invalidf("there is no completion for %.80q; use %s", args[0], either(shells))
			}
			if err != nil {
				return err
			}
			return a.show(map[string]string{"script": script.String()}, func() { a.say("%s", strings.TrimSpace(script.String())) })
		},
	}
}

// tab is a press of Tab.
type tab struct {
	ctx    context.Context
	client client.Client
	// args is the arguments so far, and typed is the start of the word that is to be completed.
	args      []string
	typed     string
	directive cobra.ShellCompDirective
}

// An offer lists the words that may stand somewhere, each perhaps with a tab and a description after it.
type offer func(*tab) []string

// fetch returns a route's reply, or nothing at all if there is none: a completion has nowhere to complain.
func fetch[Reply any](t *tab, path string) (reply Reply) {
	_ = t.client.Call(t.ctx, http.MethodGet, path, nil, nil, &reply)
	return reply
}

// completing completes each argument of a command by its offer, and by the last any more that the command takes.
func (a *app) completing(offers ...offer) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) >= len(offers) && cmd.ValidateArgs(append(slices.Clone(args), typed)) != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return a.complete(offers[min(len(args), len(offers)-1)])(cmd, args, typed)
	}
}

func (a *app) complete(o offer) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if a.configure(cmd) != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), completionPatience)
		defer cancel()
		t := &tab{ctx, a.client, args, typed, cobra.ShellCompDirectiveNoFileComp}
		t.client.NoRetry = true
		found := slices.DeleteFunc(o(t), func(word string) bool { return !strings.HasPrefix(word, typed) })
		slices.Sort(found)
		return slices.Compact(found), t.directive
	}
}

// flagOffers goes by a flag's name, which means the same wherever it is.
var flagOffers = map[string]offer{
	"branch": branches, "from": branches, "service": services, "link": links, "remove-link": links, "route": listOf(nodes), "add-link": listOf(nodes),
	"domain": domains, "set": policyPairs, "planner": planners, "type": listOf(eventTypes), "network": networks,
}

// completeFlags completes a command's flags by their names, by their choices, or as files.
func (a *app) completeFlags(cmd *cobra.Command) {
	register := func(f *pflag.Flag) {
		o := flagOffers[f.Name]
		if choice, is := f.Value.(*choiceValue); is {
			o = oneOf(choice.choices...)
		} else if takes, _ := pflag.UnquoteUsage(f); o == nil && slices.Contains([]string{"file", "folder", "program"}, takes) {
			o = files
		}
		if o != nil {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, a.complete(o)) // it is there, and has none yet
		}
	}
	cmd.Flags().VisitAll(register)
	cmd.PersistentFlags().VisitAll(register)
}
