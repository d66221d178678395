package main

import (
	"context"
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
)

func (a *app) whyCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "why SERVICE",
		Short:             "Tell a service's story: who asked, what was tried, what moved it and why",
		Example:           `  flextwin why s1`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(services),
		RunE: func(cmd *cobra.Command, args []string) error {
			story, err := a.client.Why(cmd.Context(), args[0])
			if err != nil {
				return a.pointToOtherBranches(cmd.Context(), err)
			}
			return a.show(story, func() {
				for i, line := range story.Lines {
					if i > 0 {
						a.say("")
					}
					a.say("%s, event %d\n  %s", moment(line.Time), line.Seq, line.Text)
				}
			})
		},
	}
}

// pointToOtherBranches adds, to the error for something that this branch lacks, where else it may be.
func (a *app) pointToOtherBranches(ctx context.Context, err error) error {
	var list branchList
	if events.AsProblem(err).Reason != events.ReasonNotFound || a.client.Call(ctx, http.MethodGet, "/v1/branches", nil, nil, &list) != nil {
		return err
	}
	var others []string
	for _, b := range list.Branches {
		if b.Name != a.client.Branch {
			others = append(others, b.Name)
		}
	}
	if len(others) == 0 || len(others) == len(list.Branches) { // the latter if it is the branch that is missing
		return err
	}
	return fmt.Errorf("%w; if it is on another, name that with --branch: %s", err, words.Abridge(others, ", "))
}
