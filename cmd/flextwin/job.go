package main

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

const jobsRoute = "/v1/jobs"

func (a *app) jobCommand() *cobra.Command {
	return group("job", "See and stop long work, such as what-ifs, imports, reports and backups", &cobra.Command{
		Use:     "list",
		Short:   "List the jobs that are waiting or running, on all servers",
		Example: `  flextwin job list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, jobsRoute, nil, a.printJobs)
		},
	}, &cobra.Command{
		Use:               "cancel ID",
		Short:             "Stop a job, which then leaves nothing behind",
		Example:           `  flextwin job cancel k3x7q2ma`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(jobIDs),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := events.CheckName("the job's id", args[0]); err != nil {
				return err
			}
			var ack events.Ack
			if err := a.client.Call(cmd.Context(), http.MethodDelete, jobsRoute+"/"+url.PathEscape(args[0]), nil, nil, &ack); err != nil {
				return err
			}
			return a.show(ack, func() { a.say("Job %s is cancelled.", args[0]) })
		},
	})
}

func (a *app) printJobs(activity *engine.Activity) {
	warnings := activity.Stuck
	for _, server := range activity.Silent {
		warnings = append(warnings, fmt.Sprintf("server %s does not answer, so its jobs are not listed", server))
	}
	a.warn(warnings)
	if len(activity.Jobs) == 0 {
		a.say("There are no jobs.")
		return
	}
	t := a.table("id", "kind", "branch", "by", "started", "progress")
	for _, job := range activity.Jobs {
		progress := job.State
		if job.State == jobs.Running && job.Step != "" {
			progress = fmt.Sprintf("%s: %.0f%%", job.Step, 100*job.Progress)
		}
		t.AppendRow(table.Row{job.ID, job.Kind, job.Branch, job.Actor, moment(job.Started), progress})
	}
	t.Render()
}
