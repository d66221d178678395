package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"

	"flextwin/events"
	"flextwin/internal/words"
	"flextwin/twin/sim"
)

// column is one column of a table of points. It is left out if all its cells are empty.
type column struct {
	title string
	cell  func(*sim.Point) string
}

func (a *app) printSimulation(s *simulation) {
	if len(s.Points) > 0 {
		a.printPoints("", s.Points, mainColumns)
		a.printPoints("Blocked, by class and reason:", s.Points, breakdownColumns(s.Points))
		a.printPoints("Power:", s.Points, powerColumns)
		a.printPoints("Link failures:", s.Points, outageColumns)
		if p := s.Points[0]; p.Runs > 1 {
			a.say("± is a 95%% interval over %d runs of %d requests.", p.Runs, p.Requests/int64(p.Runs))
		} else {
			a.say("± is a 95%% interval over %d batches of one run of %s.", p.Batches, words.Count(p.Requests, "request"))
		}
	}
	for _, t := range s.Targets {
		if t.Found {
			a.say("With %s, %.6g%% is blocked at %s Erlang.", t.Label, 100*t.Blocking, interval(t.Erlangs, t.CI95))
		} else {
			a.say("With %s, no load was found that blocks %.6g%%: %s.", t.Label, 100*t.Blocking, t.Detail)
		}
	}
	a.say("Decided %s in %.2f s, %.0f a second.", words.Count(s.Simulated, "request"), s.Seconds, s.RequestsPerSecond)
	if r := s.Recorded; r != nil {
		a.say("Branch %s has the first run at %.6g Erlang with %s, warm-up included: %d accepted and %d refused, by the server and the simulator alike.",
			r.Branch, r.Erlangs, r.Label, r.Accepted, r.Refused)
	}
}

func (a *app) printPoints(caption string, points []sim.Point, columns []column) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return !slices.ContainsFunc(points, func(p sim.Point) bool { return c.cell(&p) != "" })
	})
	if len(columns) == 0 {
		return
	}
	if slices.ContainsFunc(points, func(p sim.Point) bool { return p.Label != points[0].Label }) {
		columns = slices.Insert(columns, 0, column{"policy", func(p *sim.Point) string { return p.Label }})
	}
	header := table.Row{"erlangs"}
	for _, c := range columns {
		header = append(header, c.title)
	}
	if caption != "" {
		a.say("%s", caption)
	}
	t := a.table(header...)
	for _, p := range points {
		row := table.Row{fmt.Sprintf("%.6g", p.Erlangs)}
		for _, c := range columns {
			row = append(row, c.cell(&p))
		}
		t.AppendRow(row)
	}
	t.Render()
	a.say("")
}

var mainColumns = []column{
	{"blocked %", func(p *sim.Point) string { return percentInterval(p.Blocking, p.CI95) }},
	{"versus first", func(p *sim.Point) string {
		switch d := p.VersusFirst; {
		case d == nil:
			return ""
		case d.Blocking > 0:
			return "+" + percentInterval(d.Blocking, d.CI95)
		default:
			return percentInterval(d.Blocking, d.CI95)
		}
	}},
	{"bandwidth %", func(p *sim.Point) string { return percentInterval(p.BandwidthBlocking, p.BandwidthCI95) }},
	{"used %", func(p *sim.Point) string { return fmt.Sprintf("%.1f", 100*p.Utilization) }},
	{"fragmented %", func(p *sim.Point) string { return fmt.Sprintf("%.1f", 100*p.Fragmentation) }},
	{"hops", func(p *sim.Point) string { return fmt.Sprintf("%.2f", p.Hops) }},
	{"moves a request", func(p *sim.Point) string {
		if p.MovesPerAdmitted == 0 {
			return ""
		}
		return significant(p.MovesPerAdmitted, 3)
	}},
}

// breakdownColumns has the share that is blocked by class, priority and reason.
func breakdownColumns(points []sim.Point) (columns []column) {
	add := func(title string, share func(*sim.Point) float64) {
		columns = append(columns, column{title + " %", func(p *sim.Point) string { return significant(100*share(p), 3) }})
	}
	if classes := points[0].Classes; len(classes) > 1 {
		for i, c := range classes {
			add(c.Name, func(p *sim.Point) float64 { return p.Classes[i].Blocking })
		}
	}
	if !slices.ContainsFunc(points, func(p sim.Point) bool { return p.Priorities == nil }) {
		add("high", func(p *sim.Point) float64 { return p.BlockingHigh })
		add("low", func(p *sim.Point) float64 { return p.BlockingLow })
	}
	reasons := map[events.Reason]bool{}
	for _, p := range points {
		for reason, share := range p.Reasons {
			if share > 0 {
				reasons[reason] = true
			}
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(reasons)) {
		add("for "+string(reason), func(p *sim.Point) float64 { return p.Reasons[reason] })
	}
	return columns
}

var powerColumns = []column{
	powerColumn("transponders W", func(p *sim.Power) string { return interval(p.Watts, p.WattsCI95) }),
	powerColumn("all on W", func(p *sim.Power) string { return rounded(p.AllOnWatts, 0) }),
	powerColumn("saved %", func(p *sim.Power) string {
		return fmt.Sprintf("%.1f", max(0, 100*(p.AllOnWatts-p.Watts)/max(p.AllOnWatts, 1)))
	}),
	powerColumn("with amplifiers W", func(p *sim.Power) string { return interval(p.TotalWatts, p.TotalCI95) }),
}

func powerColumn(title string, cell func(*sim.Power) string) column {
	return column{title, func(p *sim.Point) string {
		if p.Power == nil {
			return ""
		}
		return cell(p.Power)
	}}
}

var outageColumns = []column{
	outageColumn("cuts", func(o *sim.Outages) any { return o.Cuts }),
	outageColumn("services hit", func(o *sim.Outages) any { return o.Hit }),
	outageColumn("restored", func(o *sim.Outages) any { return o.Restored }),
	outageColumn("available %", func(o *sim.Outages) any { return percentInterval(o.Availability, o.AvailabilityCI95) }),
}

func outageColumn(title string, cell func(*sim.Outages) any) column {
	return column{title, func(p *sim.Point) string {
		if p.Outages == nil {
			return ""
		}
		return fmt.Sprint(cell(p.Outages))
	}}
}
