package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// supply is what a service gets at one moment. The zero value is that of one that does not exist.
type supply struct {
	status string
	gbps   float64
	slices int
	// from is where the light starts, and reached where it arrives.
	from    string
	reached []string
	standby bool
	// start and end are set for a booking.
	start, end time.Time
}

func supplyOf(s *state.Reader, id string) supply {
	if svc := s.Service(id); svc != nil {
		return supplyOfService(s, svc)
	}
	b := s.Booking(id)
	if b == nil {
		return supply{}
	}
	r := &b.Request
	return supply{status: events.Scheduled, gbps: r.Gbps, slices: r.Slices, from: r.From, reached: []string{r.To}, start: state.Instant(b.Start), end: state.Instant(b.End)}
}

func supplyOfService(s *state.Reader, svc *state.Service) supply {
	p := supply{status: svc.Status(), gbps: svc.ServedGbps()}
	if p.status == events.Down {
		return p
	}
	if svc.Shape == events.Mesh {
		for _, l := range svc.Terms.Virtual.Links {
			p.slices, p.reached = p.slices+l.Slices, append(p.reached, l.From+" – "+l.To)
		}
		return p
	}
	p.slices, p.from = svc.Slices, s.Graph.Name(svc.From)
	p.standby = svc.Protected && len(svc.Lightpaths) > 1 && !svc.HasDark()
	if svc.Shape != events.Trees {
		p.reached = []string{s.Graph.Name(svc.To)}
		return p
	}
	for _, lp := range svc.Lightpaths {
		for i := 0; lp.Lit && i < len(lp.Route.Drops()); i++ {
			p.reached = append(p.reached, s.Graph.Name(lp.Route.Drops()[i]))
		}
	}
	return p
}

func (p supply) isLit() bool { return p.status == events.Up || p.status == events.Squeezed }

// isBelow reports whether it is less light than another. A service in slices has no rate to tell by.
func (p supply) isBelow(other supply) bool {
	return other.isLit() && (!p.isLit() || p.gbps < other.gbps || other.gbps == 0 && p.status == events.Squeezed && other.status == events.Up)
}

func (p supply) size() string {
	if p.gbps > 0 {
		return words.SizeText(p.gbps, 0)
	}
	return words.SizeText(0, p.slices)
}

// lossMeter works out what some events take from the services. It is shown each event once that is applied.
type lossMeter struct {
	state  *state.Reader
	before map[string]supply
	// least has the lowest point of each service that an event has touched.
	least map[string]supply
}

func newLossMeter(s *state.Reader) *lossMeter {
	m := &lossMeter{s, map[string]supply{}, map[string]supply{}}
	for svc := range s.All() {
		m.before[svc.ID] = supplyOfService(s, svc)
	}
	for b := range s.Calendar().All() {
		m.before[b.Request.ID] = supplyOf(s, b.Request.ID)
	}
	return m
}

func (m *lossMeter) see(e events.Event) {
	switch data := e.Data.(type) {
	case *events.ServiceRemoved:
		m.dip(data.ID, nil)
	case *events.LightpathReleased:
		m.dip(data.Service, nil)
	case *events.LightpathMoved:
		if data.Method != events.MakeBeforeBreak && data.Method != events.PushPull {
			m.dip(data.Service, []events.Lightpath{data.To})
		}
	case *events.ServiceRearranged: // it promises no hitless method
		if out, lit := effects.Relit(data); len(out) > 0 {
			m.dip(data.Service, lit)
		}
	}
}

// dip notes what a service gets while some of its lightpaths have yet to be lit.
func (m *lossMeter) dip(id string, unlit []events.Lightpath) {
	var now supply
	if svc := m.state.Service(id); svc != nil {
		meanwhile := *svc
		meanwhile.Lightpaths = slices.Clone(svc.Lightpaths)
		for _, lp := range unlit {
			if i, err := svc.FindLightpath(lp.ID); err == nil {
				meanwhile.Lightpaths[i].Lit = false
			}
		}
		now = supplyOfService(m.state, &meanwhile)
	}
	if least, seen := m.least[id]; !seen || now.isBelow(least) {
		m.least[id] = now
	}
}

var impacts = []string{
	events.ImpactRemoved, events.ImpactDown, events.ImpactSqueezed, events.ImpactReduced,
	events.ImpactBrief, events.ImpactUnprotected, events.ImpactCancelled, events.ImpactRescheduled,
}

// losses has the worst first, and is not nil.
func (m *lossMeter) losses() []events.Loss {
	all := []events.Loss{}
	for id, before := range m.before {
		least, touched := m.least[id]
		if !touched {
			least = before
		}
		if loss := lossOf(before, least, supplyOf(m.state, id)); loss.Impact != "" {
			loss.Service, loss.LostGbps = id, max(0, loss.BeforeGbps-loss.AfterGbps)
			all = append(all, loss)
		}
	}
	slices.SortFunc(all, func(a, b events.Loss) int {
		return cmp.Or(cmp.Compare(slices.Index(impacts, a.Impact), slices.Index(impacts, b.Impact)), cmp.Compare(b.LostGbps, a.LostGbps), strings.Compare(a.Service, b.Service))
	})
	return all
}

// lossOf returns a Loss with no Impact where nothing is lost.
func lossOf(before, least, after supply) events.Loss {
	loss := events.Loss{BeforeGbps: before.gbps, BeforeSlices: before.slices}
	tell := func(impact, format string, args ...any) {
		loss.Impact, loss.Detail = cmp.Or(loss.Impact, impact), strings.TrimPrefix(loss.Detail+"; "+fmt.Sprintf(format, args...), "; ")
	}
	booked := before.status == events.Scheduled
	left := slices.DeleteFunc(slices.Clone(before.reached), func(to string) bool { return after.from == before.from && slices.Contains(after.reached, to) })
	switch {
	case before.status == events.Down && after.status == "":
		tell(events.ImpactRemoved, "is removed; it is down already")
	case before.status == events.Down:
	case booked && len(left) > 0:
		tell(events.ImpactCancelled, "loses its booking of %s from %s", before.size(), words.TimeText(before.start))
	case after.status == events.Down:
		tell(events.ImpactDown, "goes dark and stays down, losing %s", before.size())
	case after.status == "" || !booked && after.status == events.Scheduled:
		tell(events.ImpactRemoved, "is removed and goes dark, losing %s", before.size())
	case len(left) == len(before.reached):
		tell(events.ImpactRemoved, "gives way to one with other ends and goes dark, losing %s", before.size())
	default:
		loss.AfterGbps, loss.AfterSlices, loss.Destinations = after.gbps, after.slices, left
		loss.Interrupted, loss.Unprotected = least.isBelow(before) && least.isBelow(after), before.standby && !after.standby
		tellOfPartialLoss(&loss, before, least, after, tell)
	}
	return loss
}

// tellOfPartialLoss is for a service that goes on.
func tellOfPartialLoss(loss *events.Loss, before, least, after supply, tell func(impact, format string, args ...any)) {
	less := events.ImpactReduced
	if after.status == events.Squeezed {
		less = events.ImpactSqueezed
	}
	switch sameUnit := (before.gbps > 0) == (after.gbps > 0); {
	case !sameUnit:
		tell(less, "gets %s in place of %s", after.size(), before.size())
	case after.gbps < before.gbps || after.slices < before.slices:
		lost := supply{gbps: before.gbps - after.gbps, slices: before.slices - after.slices}
		tell(less, "is %s from %s to %s, losing %s", less, before.size(), after.size(), lost.size())
	}
	if len(loss.Destinations) > 0 {
		tell(less, "goes dark at %s", words.Abridge(loss.Destinations, ", "))
	}
	switch {
	case loss.Interrupted && least.isLit():
		tell(events.ImpactBrief, "briefly loses a part of its %s", before.size())
	case loss.Interrupted:
		tell(events.ImpactBrief, "goes dark briefly, with all its %s", before.size())
	}
	if loss.Unprotected {
		tell(events.ImpactUnprotected, "loses its protection")
	}
	if before.status == events.Scheduled && after.status == events.Scheduled && (after.start.After(before.start) || after.end.Before(before.end)) {
		tell(events.ImpactRescheduled, "is booked from %s to %s, in place of %s to %s",
			words.TimeText(after.start), words.TimeText(after.end), words.TimeText(before.start), words.TimeText(before.end))
	}
}
