package main

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/words"
)

func (a *app) powerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "power",
		Short: "Show what the network draws, and which transponders sleep",
		Long:  "They sleep once `flextwin policy set idle_reserve=2`, say, has told them to.",
		Example: `  flextwin power
  flextwin power energy --by node
  flextwin power advise --target 0.001`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "power", givenFlags(cmd), a.printPower)
		},
	}
	atFlag(cmd)
	cmd.AddCommand(a.energyCommand(), a.adviseCommand())
	return cmd
}

func (a *app) printPower(p *projections.Power) {
	policy := p.Reserve
	if p.Auto {
		policy = "auto, now " + policy
	}
	a.say("%s W at event %d, against %s W with all on: %.1f%% saved. idle_reserve is %s.", rounded(p.Watts, 1), p.Seq, rounded(p.AllOnWatts, 1), 100*p.Saving, policy)
	t := a.table("equipment", "watts", "all on")
	for _, k := range p.Kinds {
		t.AppendRow(table.Row{k.Kind, rounded(k.Watts, 1), rounded(k.AllOnWatts, 1)})
	}
	t.Render()
	if len(p.Pools) == 0 {
		a.say("No transponder can sleep: the network gives no node or link a number of them. Those in use are counted.")
		return
	}
	a.say("")
	t = a.table("pool", "transponders", "in use", "on", "idle", "waking", "off")
	for _, pool := range p.Pools {
		t.AppendRow(table.Row{pool.Where(), pool.Transponders, pool.InUse, pool.On, pool.Idle, pool.Waking, pool.Off})
	}
	t.Render()
}

func (a *app) energyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "energy",
		Short:   "Show a period's kWh by kind of equipment, node or service, beside all-on",
		Example: `  flextwin power energy --since 2026-03-01T00:00:00Z --until 2026-04-01T00:00:00Z --by service --csv`,
		Args:    cobra.NoArgs,
	}
	periodFlags(cmd)
	by := new("kind")
	choiceFlag(cmd, by, "by", "what a row is for; by time it has mean watts, and --json has all", "kind", "node", "service", "time")
	cmd.Flags().Int("steps", 0, "the steps of time (default: 100)")
	aboveZero(cmd, "steps")
	limitFlag(cmd, 0, "list only this many services, the highest first (default: all)")
	csv := csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		query := givenFlags(cmd)
		query.Del("by")
		if !query.Has("limit") && (a.json || *by == "service") {
			query.Set("limit", allRows)
		}
		var e projections.Energy
		if err := a.client.Call(cmd.Context(), http.MethodGet, "power/energy", query, nil, &e); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(e)
		}
		if !*csv {
			a.say("%s kWh from %s to %s, against %s kWh with all on: %.1f%% saved.",
				rounded(e.KWh, 3), moment(e.Since), moment(e.Until), rounded(e.AllOnKWh, 3), 100*e.Saving)
			if *by == "service" {
				defer a.say("Spare transponders and amplifiers, which are no service's, took %s kWh.", rounded(e.CommonKWh, 3))
			}
		}
		header, rows := energyRows(&e, *by)
		return a.printRows(header, rows, *csv)
	}
	return cmd
}

func energyRows(e *projections.Energy, by string) (header []string, rows [][]string) {
	const places = 6
	used := func(name string, u projections.Used) {
		rows = append(rows, []string{name, rounded(u.KWh, places), rounded(u.AllOnKWh, places)})
	}
	switch by {
	case "service":
		for _, s := range e.Services {
			rows = append(rows, []string{s.Service, rounded(s.KWh, places)})
		}
		return []string{by, "kwh"}, rows
	case "time":
		for _, step := range e.Series {
			rows = append(rows, []string{words.TimeText(step.Time), rounded(step.Watts, 1), rounded(step.AllOnWatts, 1)})
		}
		return []string{by, "watts", "all_on_watts"}, rows
	case "node":
		for _, n := range e.Nodes {
			used(n.Node, n.Used)
		}
	default:
		for _, k := range e.Kinds {
			used(k.Kind, k.Used)
		}
	}
	return []string{by, "kwh", "all_on_kwh"}, rows
}

func (a *app) adviseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "advise",
		Short: "Find the smallest idle reserve at which high priority meets a blocking target",
		Example: `  flextwin power advise --target 0.001 --since 2026-03-01T00:00:00Z
  flextwin power advise --erlangs 300 --high-priority 0.5 --holding 1h`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			query := givenFlags(cmd)
			if !query.Has("erlangs") && (query.Has("high_priority") || query.Has("holding")) {
				return events.Invalidf("--high-priority and --holding go with --erlangs; without it, all three are measured")
			}
			return ask(cmd.Context(), a, "power/advice", query, a.printAdvice)
		},
	}
	periodFlags(cmd)
	cmd.Flags().Float64("target", 0, "the share of high-priority requests that may be refused (default: the policy's reserve_target)")
	cmd.Flags().Float64("erlangs", 0, "a load between all pairs of nodes alike (default: the traffic in the log)")
	cmd.Flags().Float64("high-priority", 0.5, "with --erlangs: the share of high priority")
	durationFlag(cmd, new(time.Duration), "holding", time.Hour, "with --erlangs: the mean holding time")
	return cmd
}

func (a *app) printAdvice(r *reserve.Report) {
	source := "Offered"
	if r.Traffic.Requests > 0 {
		source = "Measured from " + words.Count(r.Traffic.Requests, "request")
	}
	holding := time.Duration(r.Traffic.Holding)
	a.say("%s: %.4g Erlang, %.3g%% of high priority, held for %s.", source, r.Traffic.Erlangs, 100*r.Traffic.HighPriority, cmp.Or(holding.Round(time.Second), holding))
	percent := func(share float64) string { return fmt.Sprintf("%.3g", 100*share) }
	t := a.table("idle_reserve", "high blocked %", "low blocked %", "watts")
	for _, o := range r.Options {
		high := percent(o.BlockingHigh)
		if r.Traffic.HighPriority == 0 {
			high = "none asked"
		}
		t.AppendRow(table.Row{strconv.Itoa(o.Reserve), high, percent(o.BlockingLow), rounded(o.Watts, 0)})
	}
	t.AppendRow(table.Row{"all-on", percent(r.AllOnBlocking), percent(r.AllOnBlocking), rounded(r.AllOnWatts, 0)})
	t.Render()
	if r.Met {
		a.say("idle_reserve=%d is the smallest that blocks at most %s%% of high priority.", r.Reserve, percent(r.Target))
	} else {
		a.say("No reserve blocks as little as %s%% of high priority: the pools are too small.", percent(r.Target))
		if best, allOn := percent(r.Blocking), percent(r.AllOnBlocking); r.AllOnBlocking < r.Blocking && allOn != best {
			a.say("The best reserve, idle_reserve=%d, refuses %s%% of all requests; all-on refuses fewer, %s%%.", r.Reserve, best, allOn)
		} else {
			a.say("idle_reserve=%d refuses the fewest requests.", r.Reserve)
		}
	}
	a.say("The model overstates blocking where pools share much of their traffic, as among a few nodes; `flextwin simulate` measures it.")
	if r.Warning != "" {
		a.warn([]string{r.Warning})
	}
}
