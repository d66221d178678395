package sim

import (
	"cmp"
	"fmt"
	"reflect"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

const (
	maxErlangs  = 10_000_000
	maxRequests = 1_000_000_000_000
	maxRuns     = 10_000
	maxWeight   = 1e15
	maxHolding  = events.Duration(1000 * 24 * time.Hour)
	// minMean keeps the rounding of random times to whole microseconds out of the results.
	minMean = events.Duration(time.Millisecond)
	minGap  = 10 // µs
	// maxSpan is a ninth of what the clock can count.
	maxSpan = 1e18
)

// Validate reports the first fault of a scenario, with its Field set to the key in a scenario
// file, such as "traffic.erlangs[1]".
func (sc *Scenario) Validate() error {
	if err := sc.Network.Validate(); err != nil {
		return err
	}
	g, runs := topology.New(sc.Network), valueOr(sc.Runs, 1)
	err := cmp.Or(between("runs", runs, 1, maxRuns), sc.Transponders.validate(), sc.validatePolicies(), sc.Failures.validate())
	if target := sc.TargetBlocking; target != nil && !(*target > 0 && *target < 1) {
		err = cmp.Or(err, invalid("target_blocking", "is %v; it is a share between 0 and 1, such as 0.01", *target))
	}
	switch {
	case err != nil:
		return err
	case !sc.Traffic.isHistory():
		err = sc.Traffic.validate(g)
		for _, k := range sc.Traffic.kinds() {
			err = cmp.Or(err, k.validate(sc))
		}
		return err
	case sc.TargetBlocking != nil:
		return invalid("target_blocking", "needs a load that can be changed, and a history has none")
	case runs > 1 && sc.Failures == nil:
		return invalid("runs", "is %d, but a history is the same in every run", runs)
	}
	return sc.Traffic.validateHistory(g)
}

func invalid(field, format string, args ...any) error {
	p := events.Invalidf("%s %s", field, fmt.Sprintf(format, args...))
	p.Field = field
	return p
}

// at places a problem that the kernel found at a key of the scenario.
func at(field string, err error) error {
	if err == nil {
		return nil
	}
	p := events.AsProblem(fmt.Errorf("%s: %w", field, err))
	p.Field = field
	return p
}

func element(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i) }

// between checks a number's range; NaN is in none.
func between[T ~int | ~int64 | ~float64](field string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return invalid(field, "is %v; it must be from %v to %v", value, low, high)
}

func positive(field string, value, high float64) error {
	if value > 0 && value <= high {
		return nil
	}
	return invalid(field, "is %v; it must be above zero and at most %.10g", value, high)
}

func oneOf(field, value, a, b string) error {
	if value == "" || value == a || value == b {
		return nil
	}
	return invalid(field, "is %.80q; use %s or %s", value, a, b)
}

func (sc *Scenario) validatePolicies() error {
	check := func(field string, settings events.Settings) error {
		if _, err := state.DefaultPolicy().With(settings); err != nil {
			return at(field+"."+events.AsProblem(err).Field, err)
		}
		return nil
	}
	err := check("policy", sc.Policy)
	for i, settings := range sc.Policies {
		err = cmp.Or(err, check(element("policies", i), settings))
	}
	return err
}

func (t *Traffic) validate(g *topology.Graph) error {
	if len(t.Erlangs) == 0 {
		return invalid("traffic.erlangs", "is missing; list the loads, such as [200, 300], or give traffic.history")
	}
	holding := valueOr(t.Holding, events.Duration(time.Hour))
	err := cmp.Or(
		between("traffic.requests", valueOr(t.Requests, 1), 1, maxRequests),
		between("traffic.warmup", valueOr(t.Warmup, 0), 0, maxRequests),
		between("traffic.holding", holding, minMean, maxHolding),
		// Below a tenth of the mean, nearly every holding time would be drawn again.
		between("traffic.holding_cutoff", valueOr(t.HoldingCutoff, holding), holding/10, 100*maxHolding),
		between("traffic.high_priority", t.HighPriority, 0, 1),
		between("traffic.protected", t.Protected, 0, 1),
		oneOf("traffic.direction", t.Direction, events.BothWays, events.OneWay),
	)
	for i, erlangs := range t.Erlangs {
		err = cmp.Or(err, t.validateLoad(element("traffic.erlangs", i), erlangs))
	}
	return cmp.Or(err, t.validateClasses(g), t.validateMatrix(g))
}

func (t *Traffic) validateLoad(field string, erlangs float64) error {
	if err := positive(field, erlangs, maxErlangs); err != nil {
		return err
	}
	warmup, requests := t.span(erlangs)
	switch gap := float64(t.holding()) / erlangs; {
	case gap < minGap:
		return invalid(field, "is %v, so requests would come %.2g µs apart, which is too close for the clock; raise traffic.holding", erlangs, gap)
	case gap*float64(warmup+requests+100) > maxSpan:
		return invalid(field, "is %v, so a run would outlast the clock; lower traffic.holding", erlangs)
	}
	return nil
}

func (t *Traffic) validateClasses(g *topology.Graph) error {
	if len(t.Classes) == 0 {
		return t.Size.validate("traffic", g)
	}
	if !reflect.ValueOf(t.Size).IsZero() {
		return invalid("traffic.classes", "have their own sizes, so the traffic must have none")
	}
	named, total := map[string]bool{}, 0.0
	for i, c := range t.Classes {
		field := element("traffic.classes", i)
		if named[c.Name] {
			return invalid(field+".name", "%q is used twice", c.Name)
		}
		named[c.Name] = true
		total += valueOr(c.Weight, 1)
		if err := cmp.Or(
			at(field+".name", events.CheckName("name", c.Name)),
			between(field+".weight", valueOr(c.Weight, 1), 0, maxWeight),
			oneOf(field+".direction", c.Direction, events.BothWays, events.OneWay),
			oneOf(field+".priority", c.Priority, events.High, events.Low),
			c.validate(field, g),
		); err != nil {
			return err
		}
	}
	if total == 0 {
		return invalid("traffic.classes", "all have a weight of zero")
	}
	return nil
}

func (s *Size) validate(field string, g *topology.Graph) (err error) {
	ways := min(len(s.Slices), 1) + min(len(s.Gbps), 1) + min(len(s.GbpsRange), 1) + min(len(s.GHz), 1)
	switch {
	case ways != 1:
		return invalid(field, "needs just one of slices, gbps, gbps_range and ghz, and has %d", ways)
	case s.GuardGHz != nil && len(s.GHz) == 0:
		return invalid(field+".guard_ghz", "goes with ghz; for gbps use grid.guard_slices")
	case len(s.GbpsRange) > 0 && (len(s.GbpsRange) != 2 || s.GbpsRange[0] > s.GbpsRange[1]):
		return invalid(field+".gbps_range", "is %v; give the least and the greatest rate, such as [25, 100]", s.GbpsRange)
	}
	check := func(list string, i int, value float64, sz size) {
		place := element(field+"."+list, i)
		err = cmp.Or(err, positive(place, value, 1e7), at(place, sz.fits(g)))
	}
	err = between(field+".guard_ghz", valueOr(s.GuardGHz, 0), 0, 1e4)
	for i, n := range s.Slices {
		check("slices", i, float64(n), size{slices: n})
	}
	for i, gbps := range s.Gbps {
		check("gbps", i, gbps, size{gbps: gbps})
	}
	for i, gbps := range s.GbpsRange {
		check("gbps_range", i, float64(gbps), size{gbps: float64(gbps)})
	}
	for i, ghz := range s.GHz {
		check("ghz", i, ghz, s.inGHz(ghz, g))
	}
	return err
}

func (t *Traffic) validateMatrix(g *topology.Graph) error {
	total := 0.0
	for i, f := range t.Matrix {
		field := element("traffic.matrix", i)
		_, errFrom := g.FindNode(f.From)
		_, errTo := g.FindNode(f.To)
		weight := valueOr(f.Weight, 1)
		if err := cmp.Or(at(field+".from", errFrom), at(field+".to", errTo), between(field+".weight", weight, 0, maxWeight)); err != nil {
			return err
		}
		total += weight
		if f.From == f.To && weight > 0 {
			return invalid(field+".to", "is %q, where the flow starts", f.To)
		}
	}
	if t.Matrix != nil && total == 0 {
		return invalid("traffic.matrix", "has no flow with a weight above zero")
	}
	return nil
}

func (t *Traffic) validateHistory(g *topology.Graph) error {
	rest := *t
	rest.History, rest.Rows, rest.Warmup = "", nil, nil
	if !reflect.ValueOf(rest).IsZero() {
		return invalid("traffic.history", "is the whole traffic; of the other keys only warmup goes with it")
	}
	warmup, requests := t.span(0)
	if warmup+requests == 0 {
		return invalid("traffic.history", "has no requests")
	}
	for i := range t.Rows {
		if err := validateRow(&t.Rows[i], g); err != nil {
			return t.rowError(i, err)
		}
	}
	return between("traffic.warmup", warmup, 0, warmup+requests-1)
}

func (t *Traffic) rowError(i int, err error) error {
	return at("traffic.history", fmt.Errorf("%s: %w", t.History, kernel.RowError(t.Rows, i, err)))
}

func validateRow(row *events.Row, g *topology.Graph) error {
	if _, err := row.Command(); err != nil {
		return err
	}
	switch row.Action {
	case events.ActionAdd:
		_, errFrom := g.FindNode(row.From)
		_, errTo := g.FindNode(row.To)
		return cmp.Or(errFrom, errTo, size{slices: row.Slices, gbps: row.Gbps}.fits(g))
	case events.ActionFail, events.ActionRepair, events.ActionDegrade, events.ActionMend:
		_, err := g.FindLink(events.LinkRef{Link: row.Link, A: row.From, B: row.To})
		return err
	}
	return nil
}
