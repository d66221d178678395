package main

import (
	"flextwin/internal/twin/state"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
)

func (a *app) policyCommand() *cobra.Command {
	show := &cobra.Command{
		Use:     "show",
		Short:   "Print every policy key, with its value and what it may be",
		Example: `  flextwin policy show --branch trial`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "policy", givenFlags(cmd), func(r *events.PolicyResult) { a.printPolicy(r.Policy) })
		},
	}
	atFlag(show)
	return group("policy", "Show and change how the branch decides", show, &cobra.Command{
		Use:               "set KEY=VALUE…",
		Short:             "Change policy keys, all or none",
		Example:           `  flextwin policy set k=5 order=hops fit=best`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(policyPairs),
		RunE: func(cmd *cobra.Command, args []string) error {
			changes, err := parsePolicy(args)
			if err != nil {
				return err
			}
			return do(cmd.Context(), a, &events.SetPolicy{Policy: changes}, func(r *events.PolicyResult) {
				for key := range changes {
					changes[key] = r.Policy[key] // as the server writes it
				}
				a.say("The policy of %s now has %s.", a.client.Branch, changes)
			})
		},
	})
}

func (a *app) printPolicy(policy events.Settings) {
	t, values := a.table("key", "value", "may be"), map[string]string{}
	for _, k := range state.PolicyKeys() {
		values[k.Key] = k.Allowed
	}
	for _, key := range policy.Keys() {
		t.AppendRow(table.Row{key, policy[key], values[key]})
	}
	t.Render()
}
