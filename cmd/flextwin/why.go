package main

import (
	"github.com/spf13/cobra"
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
				return err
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
