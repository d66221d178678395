package main

import (
	"cmp"
	"runtime/debug"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/reproduce"
	"flextwin/events"
)

func (a *app) reproduceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reproduce [NAME]",
		Short: "Print a paper's figures beside ours; with no name, list them",
		Example: `  flextwin reproduce deeprmsa --plot deeprmsa.svg
  flextwin reproduce --all --out report`,
		Args: cobra.MaximumNArgs(1),
	}
	for _, e := range reproduce.Entries {
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(e.Name, e.Summary))
	}
	study := a.studyFlags(cmd)
	folder := cmd.Flags().String("files", "", "for gnpy: the `folder` of GNPy's example-data, to run on its own files")
	all := cmd.Flags().Bool("all", false, "run every one, and write a report with tables and plots")
	out := cmd.Flags().String("out", "reproductions", "with --all: the `folder` of the report")
	cmd.MarkFlagsMutuallyExclusive("all", "plot")
	cmd.MarkFlagsMutuallyExclusive("all", "files")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// The runs keep little and allocate much, so at the default the collector would take a third of the time.
		defer debug.SetGCPercent(debug.SetGCPercent(800))
		switch err := study.check(); {
		case err != nil:
			return err
		case *all && len(args) > 0 || !*all && cmd.Flags().Changed("out"):
			return events.Invalidf("give a name, or else --all with its --out")
		case *all:
			return study.reproduceAll(cmd.Context(), reproduce.Entries, *out)
		case len(args) == 0:
			return a.show(map[string]any{"reproductions": reproduce.Entries}, a.listReproductions)
		}
		entry, err := reproduce.Find(args[0])
		if err != nil {
			return err
		}
		entry.Folder = *folder
		r, err := entry.Run(cmd.Context(), study.options())
		study.done()
		if err != nil {
			return err
		}
		return cmp.Or(a.show(r, func() { a.printReproduction(r) }), study.draw(r.Figure))
	}
	return cmd
}

func (a *app) listReproductions() {
	t := a.table("name", "source", "experiment")
	for _, e := range reproduce.Entries {
		t.AppendRow(table.Row{e.Name, e.Source, e.Summary})
	}
	t.Render()
}

func (a *app) printReproduction(r *reproduce.Report) {
	a.say("%s (%s)\n", r.Summary, r.Source)
	a.reproductionTable(r).Render()
	a.say("")
	for _, note := range r.Notes {
		a.say("%s", note)
	}
	if len(r.Differences) > 0 {
		a.say("\nDifferences from the source:\n- %s", strings.Join(r.Differences, "\n- "))
	}
}

func (a *app) reproductionTable(r *reproduce.Report) table.Writer {
	t := a.table("case", "quantity", "source", "ours", "agrees", "model", "agrees with ours")
	for _, row := range r.Rows {
		published, model := "", ""
		if row.Published != nil {
			published = interval(row.Published.Value, row.Published.Spread)
		}
		if row.Model != nil {
			model = significant(*row.Model, 3)
		}
		t.AppendRow(table.Row{row.Case, row.Quantity, published, interval(row.Ours.Value, row.Ours.Spread), agreement(row.Agrees), model, agreement(row.ModelAgrees)})
	}
	t.SuppressEmptyColumns()
	return t
}

func agreement(agrees *bool) string {
	if agrees == nil {
		return ""
	}
	return map[bool]string{true: "yes", false: "no"}[*agrees]
}
