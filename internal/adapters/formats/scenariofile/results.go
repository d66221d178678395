package scenariofile

import (
	"io"
	"maps"
	"slices"

	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/twin/sim"
)

// WritePoints writes a simulation's points as CSV, one row each, with the names that they have
// in JSON. A cell is empty where its point has no such figure.
func WritePoints(w io.Writer, points []sim.Point) error {
	header := []string{"erlangs", "policy"}
	rows := make([]map[string]string, len(points))
	for i, p := range points {
		rows[i] = map[string]string{"policy": p.Label}
		eachFigure(&p, func(column string, value float64) {
			if !slices.Contains(header, column) {
				header = append(header, column)
			}
			rows[i][column] = text.Plain(value)
		})
	}
	out := formats.NewCSVWriter(w)
	_ = out.Write(header) // Flush reports it
	for _, row := range rows {
		cells := make([]string, len(header))
		for i, column := range header {
			cells[i] = row[column]
		}
		_ = out.Write(cells)
	}
	return out.Flush()
}

func eachFigure(p *sim.Point, put func(column string, value float64)) {
	put("erlangs", p.Erlangs)
	put("requests", float64(p.Requests))
	put("refused", float64(p.Refused))
	put("blocking", p.Blocking)
	put("ci95", p.CI95)
	put("bandwidth_blocking", p.BandwidthBlocking)
	put("bandwidth_ci95", p.BandwidthCI95)
	put("utilization", p.Utilization)
	put("fragmentation", p.Fragmentation)
	put("hops", p.Hops)
	put("moves_per_admitted", p.MovesPerAdmitted)
	for _, reason := range slices.Sorted(maps.Keys(p.Reasons)) {
		put("reason:"+string(reason), p.Reasons[reason])
	}
	for _, c := range p.Classes {
		put("blocking:"+c.Name, c.Blocking)
		put("ci95:"+c.Name, c.CI95)
	}
	if p.Priorities != nil {
		put("blocking_high", p.BlockingHigh)
		put("high_ci95", p.HighCI95)
		put("blocking_low", p.BlockingLow)
		put("low_ci95", p.LowCI95)
	}
	if p.Power != nil {
		put("watts", p.Watts)
		put("watts_ci95", p.WattsCI95)
		put("all_on_watts", p.AllOnWatts)
		put("total_watts", p.TotalWatts)
		put("total_watts_ci95", p.TotalCI95)
	}
	if o := p.Outages; o != nil {
		put("cuts", float64(o.Cuts))
		put("services_hit", float64(o.Hit))
		put("services_restored", float64(o.Restored))
		put("availability", o.Availability)
		put("availability_ci95", o.AvailabilityCI95)
	}
	if d := p.VersusFirst; d != nil {
		put("versus_first", d.Blocking)
		put("versus_first_ci95", d.CI95)
	}
}
