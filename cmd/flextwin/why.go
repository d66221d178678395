package main

import (
	"net/url"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/projections/audit"
)

func (a *app) whyCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "why SERVICE",
		Short:             "Tell a service's story: who asked, what was tried, what moved it and why",
		Example:           `  flextwin why s1`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(services),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := events.CheckName("service", args[0]); err != nil {
				return err
			}
			return ask(cmd.Context(), a, "services/"+url.PathEscape(args[0])+"/why", nil, func(story *audit.Story) {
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
