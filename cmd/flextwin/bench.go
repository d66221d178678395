package main

import (
	"fmt"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func (a *app) benchCommand() *cobra.Command {
	cmd := group("bench [NAME]", "Measure flextwin beside a baseline from the same run",
		a.logBench("log", "Commands, import and replay beside raw Postgres", bench.Log),
		a.logBench("history", "The past, branches, audit and what-ifs on a long log", bench.History),
		a.loadBench(),
		a.simulateBench(),
		a.qotBench(),
		a.plannersBench(),
		a.reservationsBench(),
		a.domainsBench(),
		a.chainsBench(),
	)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		names, t := []string{}, a.table("bench", "measures")
		for _, c := range cmd.Commands() {
			names = append(names, c.Name())
			t.AppendRow(table.Row{c.Name(), c.Short})
		}
		return a.show(map[string][]string{"benchmarks": names}, func() { t.Render() })
	}
	return cmd
}

func (a *app) printFigures(figures []bench.Figure) error {
	return a.show(map[string]any{"figures": figures}, func() {
		t := a.table("figure", "measured", "baseline", "", "ratio", "target")
		for _, f := range figures {
			row := table.Row{f.Name, amount(f.Value, f.Unit), "", f.BaselineName, "", f.Target}
			if f.BaselineName != "" {
				row[2], row[4] = amount(f.Baseline, f.Unit), fmt.Sprintf("%.3g", f.Ratio)
			}
			if f.Met != nil && !*f.Met {
				row[5] = f.Target + ": missed"
			}
			t.AppendRow(row)
		}
		t.Render()
	})
}

func amount(value float64, unit string) string {
	if value >= 100 {
		return fmt.Sprintf("%.0f %s", value, unit)
	}
	return fmt.Sprintf("%.3g %s", value, unit)
}
