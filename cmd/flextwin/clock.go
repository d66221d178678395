package main

import (
	"github.com/spf13/cobra"

	"flextwin/events"
)

func (a *app) clockCommand() *cobra.Command {
	return group("clock", "Move a manual clock", &cobra.Command{
		Use:     "advance DURATION",
		Short:   "Move the branch's clock forward",
		Example: `  flextwin clock advance 2h --branch trial`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			step, err := positiveDuration(args[0])
			if err != nil {
				return err
			}
			return do(cmd.Context(), a, &events.AdvanceClock{Duration: step}, func(r *events.ClockResult) {
				a.say("It is now %s on %s.", moment(r.Time), a.client.Branch)
			})
		},
	})
}

func positiveDuration(text string) (d events.Duration, err error) {
	if err = d.UnmarshalText([]byte(text)); err == nil && d <= 0 {
		err = events.Invalidf("the duration is %s; it must be above zero", text)
	}
	return d, err
}
