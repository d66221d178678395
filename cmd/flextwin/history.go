package main

import (
	"github.com/spf13/cobra"

	"flextwin/events"
)

func (a *app) historyCommand() *cobra.Command {
	return group("history", "Play a file of requests, removals, cuts and repairs", a.historyImport())
}

func (a *app) historyImport() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "import FILE",
		Short:   "Decide a history's rows in their own times, all or none",
		Example: `  flextwin history import march.csv --into march`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			query := givenFlags(cmd)
			if query.Has("into") {
				if err := events.CheckBranchName(query.Get("into")); err != nil {
					return err
				}
			}
			data, err := readFile(args[0])
			if err != nil {
				return err
			}
			if len(data) == 0 {
				return events.Invalidf("%s is empty", args[0])
			}
			query.Set("name", args[0])
			var r events.HistoryResult
			if err := a.client.Post(cmd.Context(), "history", query, data, &r); err != nil {
				return err
			}
			a.warn(r.Warnings)
			return a.show(r, func() {
				a.say("Played %s on %s: %s accepted, %d refused.", events.Count(r.Rows, "row"), r.Branch, events.Count(r.Accepted, "request"), r.Refused)
				if r.Ignored > 0 {
					a.say("%s had nothing to act on, such as the removal of a refused request.", events.Count(r.Ignored, "row"))
				}
			})
		},
	}
	flags := cmd.Flags()
	flags.String("into", "", "play it on a new `branch` that has only this one's network and policy")
	flags.String("zone", "", "the zone of times that have none, such as Europe/Berlin or +01:00")
	flags.String("date-order", "", "dmy or mdy, for dates such as 03/04/2026")
	flags.String("encoding", "", "the code page of a file that is not Unicode, such as windows-1252")
	return cmd
}
