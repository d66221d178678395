package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"
	"flextwin/internal/words"
)

// printSolution ends with the verdict, so that a long list does not push it off the screen.
func (a *app) printSolution(r *solve.Report) {
	t := a.table("service", "slot", "mode", "km", "route")
	for _, lp := range r.Lightpaths {
		t.AppendRow(table.Row{lp.Service, words.SlotText(lp.FirstSlice, lp.Slices), lp.Mode, decimal(lp.KM), solvedRoute(lp.Lightpath)})
	}
	if t.Length() > 0 {
		t.Render()
		a.say("")
	}
	if r.Bill != nil {
		a.printBill(r.Bill)
	}
	a.printStandings(r.Goals)
	a.say("\n%d of %s served.", r.Served, words.Count(r.Demands, "demand"))
	a.printUnserved(r.Unserved)
	if r.Status == milp.Optimal {
		a.say("The answer is optimal, and took %.1f s.", r.Seconds)
	} else {
		a.say("The answer is feasible, after %.1f s: %s is %.10g and its bound %.10g, a gap of %.1f%%.", r.Seconds, r.Goal, r.Objective, r.Bound, 100*r.Gap)
	}
	if r.Goals[0].Present != nil {
		a.say("%s", presentVerdict(r))
	}
	a.printWayThere(r)
}

func (a *app) printUnserved(unserved []events.Unserved) {
	var all []string
	for _, u := range unserved {
		all = append(all, fmt.Sprintf("%s (%s)", u.Service, u.Reason))
	}
	if all != nil {
		a.say("Not served: %s.", words.Abridge(all, ", "))
	}
}

// printWayThere tells what it takes to carry an answer out.
func (a *app) printWayThere(r *solve.Report) {
	if r.Losses != nil {
		a.printLosses(r.Losses)
	}
	if r.Into != "" {
		a.say("It is on branch %s: see `flextwin branch diff %s %[1]s`, and `flextwin branch promote %[1]s`.", r.Into, a.client.Branch)
	}
}

func solvedRoute(lp events.Lightpath) string {
	joint := " – "
	if lp.Direction == events.OneWay {
		joint = " → "
	}
	if lp.Links == nil {
		return strings.Join(lp.Route, joint)
	}
	var hops []string
	for _, ends := range lp.Links {
		hops = append(hops, ends[0]+joint+ends[1])
	}
	return fmt.Sprintf("%s; to %s", strings.Join(hops, ", "), strings.Join(lp.Drops, ", "))
}

// presentVerdict names the weightiest goal in which the present allocation differs from the answer.
func presentVerdict(r *solve.Report) string {
	for _, g := range r.Goals {
		if *g.Present != g.Value {
			return fmt.Sprintf("In %s, the present allocation has %.10g and the answer %.10g, %.1f%% apart. It moves %s.",
				g.Goal, *g.Present, g.Value, 100*milp.Gap(*g.Present, g.Value), words.Count(r.Moved, "service"))
		}
	}
	if r.Status == milp.Optimal {
		return "The present allocation is as good as can be."
	}
	return "Nothing better than the present allocation was found."
}

func (a *app) printStandings(goals []exact.Standing) {
	figure := func(x *float64) string {
		if x == nil {
			return ""
		}
		return rounded(*x, 3)
	}
	t := a.table("goal", "present", "heuristic", "answer", "bound", "gap", "status")
	t.SetColumnConfigs([]table.ColumnConfig{{Number: 2, Hidden: goals[0].Present == nil}})
	for _, g := range goals {
		t.AppendRow(table.Row{g.Goal, figure(g.Present), figure(g.Heuristic), figure(&g.Value), figure(&g.Bound), fmt.Sprintf("%.1f%%", 100*g.Gap), g.Status})
	}
	t.Render()
}

func (a *app) printBill(b *solve.Bill) {
	var ids []string
	for _, l := range b.Links {
		ids = append(ids, l.ID)
	}
	a.say("Build %d of %s: %s.\n", len(b.Links), words.Count(b.CandidateLinks, "link"), strings.Join(ids, ", "))
	sites := a.table("site", "ROADM degree", "needs")
	for _, site := range b.Sites {
		var needs []string
		for _, name := range slices.Sorted(maps.Keys(site.Transponders)) {
			needs = append(needs, fmt.Sprintf("%d × %s", site.Transponders[name], name))
		}
		sites.AppendRow(table.Row{site.Node, site.Degree, strings.Join(needs, ", ")})
	}
	sites.Render()
	a.say("")
	items := a.table("equipment", "count", "price", "cost")
	for _, item := range b.Equipment {
		items.AppendRow(table.Row{item.Item, decimal(item.Count), decimal(item.Price), fmt.Sprintf("%.2f", item.Cost)})
	}
	items.Render()
	a.say("\nThe cost is %s.\n", strings.TrimSpace(fmt.Sprintf("%.2f %s", b.Cost, b.Currency)))
}
