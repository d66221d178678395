package main

import (
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
)

func (a *app) policyCommand() *cobra.Command {
	show := &cobra.Command{
		Use:   "show",
		Short: "Print every policy key",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "policy", givenFlags(cmd), a.printPolicy)
		},
	}
	atFlag(show)
	return group("policy", "Show and change how the branch decides", show, &cobra.Command{
		Use:     "set KEY=VALUE...",
		Short:   "Change policy keys, all or none",
		Example: `  flextwin policy set k=5 order=hops fit=best`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			changes, err := parseSettings(args)
			if err != nil {
				return err
			}
			return do(cmd.Context(), a, &events.SetPolicy{Policy: changes}, a.printPolicy)
		},
	})
}

func parseSettings(pairs []string) (events.Settings, error) {
	settings := events.Settings{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, events.Invalidf("%q is not KEY=VALUE, such as k=5", pair)
		}
		settings[key] = events.Setting(value)
	}
	return settings, nil
}

func (a *app) printPolicy(r *events.PolicyResult) {
	t := a.table("key", "value")
	for _, key := range r.Policy.Keys() {
		t.AppendRow(table.Row{key, r.Policy[key]})
	}
	t.Render()
}
