package main

import (
	"github.com/spf13/cobra"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/words"
)

func (a *app) driftCommand() *cobra.Command {
	var fix bool
	cmd := &cobra.Command{
		Use:   "drift",
		Short: "Show where the devices differ from main, and mend it",
		Example: `  flextwin drift
  flextwin drift --fix`,
		Args:    cobra.NoArgs,
		PreRunE: a.onlyOnMain,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !fix {
				return ask(cmd.Context(), a, "/v1/hardware/drift", nil, func(d *hardware.Drift) { a.printDrift(d, false) })
			}
			d, err := post[hardware.Drift](cmd.Context(), a, "/v1/hardware/drift/fix", nil, nil)
			if err != nil {
				return err
			}
			return a.show(d, func() { a.printDrift(d, true) })
		},
	}
	cmd.Flags().BoolVar(&fix, "fix", false, "bring the devices into line with the twin")
	return cmd
}

func (a *app) printDrift(d *hardware.Drift, fixed bool) {
	if len(d.Differences) == 0 {
		a.say("The devices agree with main at event %d.", d.Seq)
		return
	}
	a.say("%s from main at event %d:", words.Count(len(d.Differences), "difference"), d.Seq)
	for _, difference := range d.Differences {
		a.say("  %s", difference.Detail)
	}
	if fixed {
		a.say("%d mended.", d.Mended)
	} else {
		a.say("Mend with: flextwin drift --fix")
	}
}
