// Package uptime works out when each service was up, squeezed or down, and at what rate. The audit's
// views, `why` and the totals of a what-if all come from its rows.
//
// The state says how a service stands once an event is carried out. On main that takes the devices
// time, and the log tells how much only at a plan's end. So a row may be provisional, and a later
// event then corrects it by further rows.
package uptime

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/state"
)

// Tracker follows a state, from each event after it has been applied.
type Tracker struct {
	state    *state.Reader
	services map[string]*service
	open     Open
	// rows collects those of the event that is being added.
	rows []Row
}

// Open is what a Tracker knows beyond its state: the plans that the devices have not finished, and
// the services whose rows may yet be corrected.
type Open struct {
	Plans    map[int64]*plan     `json:"plans,omitempty"`
	Services map[string]*service `json:"services,omitempty"`
}

type plan struct {
	// Undoes is the plan that this one takes back. The devices report both ways as that plan's.
	Undoes   int64    `json:"undoes,omitempty"`
	Services []string `json:"services,omitempty"`
}

// NewTracker begins at a state, with what was open then. A new branch inherits nothing open, since
// it has no devices.
func NewTracker(s *state.Reader, open Open) *Tracker {
	t := &Tracker{state: s, services: map[string]*service{}, open: Open{map[int64]*plan{}, map[string]*service{}}}
	for svc := range s.All() {
		t.services[svc.ID] = &service{Settled: levelOf(svc)}
	}
	maps.Copy(t.open.Plans, open.Plans)
	maps.Copy(t.open.Services, open.Services)
	maps.Copy(t.services, open.Services)
	return t
}

// Open returns what another Tracker needs to go on from here. It is valid until the next event.
func (t *Tracker) Open() Open { return t.open }

// Add takes in an event. The rows that it returns are valid until the next.
func (t *Tracker) Add(e events.Event) []Row {
	t.rows = t.rows[:0]
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		t.note(data.ID, change{Seq: e.Seq, Time: e.Time})
	case *events.ServiceRemoved:
		t.note(data.ID, change{Seq: e.Seq, Time: e.Time})
	case *events.ServiceStarted:
		t.start(e, data)
	case *events.LinkFailed:
		t.changeLink(e, &data.LinkChange)
		for _, s := range t.open.Services {
			s.noteCut(linkChange(e, &data.LinkChange))
		}
	case *events.LinkRepaired:
		t.changeLink(e, &data.LinkChange)
	case *events.TopologyImported: // other modes may carry other rates
		for _, svc := range t.state.ServicesWhere(func(svc *state.Service) bool { return levelOf(svc) != t.services[svc.ID].level() }) {
			t.note(svc.ID, change{Seq: e.Seq, Time: e.Time})
		}

	case *events.PlanStarted:
		t.open.Plans[e.Seq] = (&plan{})
		if data.Planner == effects.RollbackPlanner {
			t.open.Plans[e.Seq].Undoes = e.Cause
		}
	case *events.LightpathMoved:
		t.step(e, data.Service, cmp.Or(data.Method, events.BreakBeforeMake) == events.BreakBeforeMake && t.dependsOn(data.Service, data.To.ID))
	case *events.LightpathReleased:
		t.step(e, data.Service, false)
	case *events.LightpathLit:
		t.step(e, data.Service, false)
	case *events.ServiceRearranged: // it names no method, so only the devices can tell of a break
		t.step(e, data.Service, false)
	case *events.ServiceResized:
		t.step(e, data.ID, false)
	case *events.PlanCompleted:
		t.complete(e.Cause, e.Time, data)
	case *events.ClockAdvanced: // on a manual clock the devices take no time
		for _, id := range slices.Sorted(maps.Keys(t.open.Plans)) {
			t.complete(id, time.Time{}, &events.PlanCompleted{})
		}
	}
	return t.rows
}

// start begins a booking, which is down for as long as it is overdue.
func (t *Tracker) start(e events.Event, started *events.ServiceStarted) {
	c := t.withLevel(started.ID, change{Seq: e.Seq, Time: e.Time})
	if started.Overdue == 0 {
		t.append(started.ID, c)
		return
	}
	overdue := c
	overdue.Status, overdue.ServedGbps, overdue.Dark = events.Down, 0, true
	c.NotBefore = c.NotBefore.Add(time.Duration(started.Overdue))
	t.append(started.ID, overdue, c)
}

func linkChange(e events.Event, link *events.LinkChange) change {
	return change{Seq: e.Seq, Time: e.Time, Link: link.Link, Observed: !link.ObservedAt.IsZero()}
}

func (t *Tracker) changeLink(e events.Event, link *events.LinkChange) {
	for _, id := range slices.Concat(link.Services, link.Switched, link.Impaired) {
		c := t.withLevel(id, linkChange(e, link))
		if c.level != t.services[id].level() {
			t.append(id, c)
		}
	}
}

// dependsOn reports whether a service has no light while one of its lightpaths has none.
func (t *Tracker) dependsOn(id, lightpath string) bool {
	svc := t.state.Service(id)
	if svc.Shape == events.Segments || svc.Shape == events.Mesh {
		return true
	}
	for i, lp := range svc.Lightpaths {
		if lp.Lit && svc.LightpathID(i) != lightpath {
			return false
		}
	}
	return true
}

// step notes what a plan does to a service. The devices report one figure for all its steps, so
// those make one change. breaks says that the step puts the light out before it lights it again.
func (t *Tracker) step(e events.Event, id string, breaks bool) {
	planID, p := e.Cause, t.open.Plans[e.Cause]
	if p == nil {
		t.note(id, change{Seq: e.Seq, Time: e.Time})
		return
	}
	if failed := t.open.Plans[p.Undoes]; failed != nil {
		planID, p = p.Undoes, failed
	}
	t.edit(id, func(s *service) {
		was, now := s.level(), t.withLevel(id, change{Seq: e.Seq, Time: e.Time, Plan: planID})
		if len(s.Changes) == 0 || s.last().Plan != planID {
			s.Changes, p.Services = append(s.Changes, now), append(p.Services, id)
		}
		c := s.last()
		c.Leaves = append(c.Leaves, Leaves(e.Data)...)
		if c.level != now.level || breaks {
			c.level, c.Seq = now.level, e.Seq
		}
		if c.BreakSeq == 0 && was.Status != events.Down && (breaks || now.Status == events.Down) {
			c.BreakSeq, c.BreakTime = e.Seq, e.Time
		}
	})
}

// complete gives a plan's changes what the devices have reported of them.
func (t *Tracker) complete(planID int64, at time.Time, end *events.PlanCompleted) {
	p := t.open.Plans[planID]
	if p == nil {
		return
	}
	delete(t.open.Plans, planID)
	measured := slices.ContainsFunc(slices.Collect(maps.Values(end.DarkMS)), func(ms float64) bool { return ms > 0 })
	for _, id := range p.Services {
		ms, named := end.DarkMS[id]
		r := report{At: at, Dark: time.Duration(max(ms, 0) * float64(time.Millisecond)).Round(time.Microsecond), Measured: measured && named, LeftOut: !named}
		t.edit(id, func(s *service) { s.confirm(planID, r, end.Outcome == events.Undone) })
	}
}

// withLevel fills in how a service stands now.
func (t *Tracker) withLevel(id string, c change) change {
	svc := t.state.Service(id)
	c.level = levelOf(svc)
	if svc != nil {
		c.NotBefore = svc.Start
	}
	return c
}

func (t *Tracker) note(id string, c change) { t.append(id, t.withLevel(id, c)) }

func (t *Tracker) append(id string, changes ...change) {
	t.edit(id, func(s *service) { s.Changes = append(s.Changes, changes...) })
}

// edit changes what is known of a service, and adds the rows by which its timeline then differs.
func (t *Tracker) edit(id string, edit func(*service)) {
	s := t.services[id]
	if s == nil {
		s = &service{Settled: levelOf(nil)}
		t.services[id] = s
	}
	before := s.timeline(id)
	edit(s)
	t.rows = append(t.rows, difference(before, s.timeline(id))...)
	if !s.settle() {
		t.open.Services[id] = s
		return
	}
	delete(t.open.Services, id)
	if s.Settled.Status == Gone {
		delete(t.services, id)
	}
}
