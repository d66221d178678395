package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"flextwin/internal/twin/engine"
	"flextwin/internal/words"
)

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check the hash chain, replay it, and check the rules of the spectrum",
		Example: `  flextwin verify
  flextwin verify --head "$(cat noted-head)"`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var v engine.Verification
			if err := a.client.Call(cmd.Context(), http.MethodGet, "verify", givenFlags(cmd), nil, &v); err != nil {
				return err
			}
			if err := a.show(v, func() { a.printVerification(&v) }); err != nil || v.OK {
				return err
			}
			return errReported
		},
	}
	cmd.Flags().String("head", "", "a head `hash` noted earlier, which must be in the chain")
	return cmd
}

func (a *app) printVerification(v *engine.Verification) {
	if !v.OK {
		a.say("Branch %s is damaged at %v.", v.Branch, v.Fault)
		return
	}
	a.say("Branch %s is sound: %s chained and replayed within the rules.", v.Branch, words.Count(v.Events, "event"))
	a.say("head   %s\nstate  %s", v.Head, v.StateHash)
	if v.NotedSeq > 0 {
		a.say("The noted hash is that of event %d.", v.NotedSeq)
	}
}
