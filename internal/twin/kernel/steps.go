package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/state"
)

// draft is a plan that is being tried in a transaction. It writes each step as events, and
// Apply checks those against the rules.
type draft struct {
	trial  *state.Tx
	at     time.Time
	id     int64
	events []events.Event
	// resized has the services that the plan gives another size.
	resized map[string]bool
}

// tryPlan returns the events of a whole plan, or says which step does not fit.
func tryPlan(s *state.Reader, at time.Time, trigger int64, started *events.PlanStarted, steps []events.Step) (*draft, error) {
	d := &draft{trial: state.Begin(s), at: at, id: s.Seq + 1, resized: map[string]bool{}}
	for _, step := range steps {
		if step.Op == events.OpResize {
			d.resized[step.Service] = true
		}
	}
	started.Steps = len(steps)
	d.events = []events.Event{{Seq: d.id, Time: at, Cause: trigger, Data: started}}
	if err := d.trial.Apply(d.events[0]); err != nil {
		return nil, err
	}
	for i := range steps {
		if err := d.step(&steps[i]); err != nil {
			return nil, fmt.Errorf("step %d (%s): %w", i+1, steps[i].Op, err)
		}
	}
	return d, d.record(&events.PlanCompleted{Planner: started.Planner, Outcome: events.Done, Proposal: started.Proposal}, nil)
}

// record applies an event, unless there was an error in deciding it.
func (d *draft) record(data events.Payload, err error) error {
	if err != nil {
		return err
	}
	e := events.Event{Seq: d.trial.Seq + 1, Time: d.at, Cause: d.id, Data: data}
	d.events = append(d.events, e)
	return d.trial.Apply(e)
}

func (d *draft) step(step *events.Step) error {
	s := d.trial
	switch step.Op {
	case events.OpTopology:
		return d.record(decideTopology(s.Reader, *step.Network))
	case events.OpMapping:
		return d.record(decideMapping(s.Reader, &events.SetMapping{Domains: step.Mapping}, false))
	case events.OpPolicy:
		return d.record(decidePolicy(s.Reader, step.Policy))
	case events.OpAdd:
		return d.record(d.add(step))
	case events.OpIP:
		return d.record(step.IP, nil)
	case events.OpReschedule:
		return d.record(d.reschedule(step))
	}
	if step.Op == events.OpRemove && s.Booking(step.Service) != nil {
		return d.record(decideRemove(s.Reader, step.Service))
	}
	svc, err := s.FindService(step.Service)
	if err != nil {
		return err
	}
	if err := d.checkBelief(svc, step.From); err != nil {
		return err
	}
	switch step.Op {
	case events.OpRemove:
		return d.record(decideRemove(s.Reader, svc.ID))
	case events.OpRelease:
		return d.release(svc)
	case events.OpLight:
		return d.light(svc, step.Lightpaths)
	case events.OpRearrange:
		return d.record(d.rearrangement(svc, step))
	case events.OpResize:
		return d.resize(svc, step)
	}
	return d.moveAll(svc, step)
}

// checkBelief finds out a plan that was made before a lightpath moved.
func (d *draft) checkBelief(svc *state.Service, believed *events.Lightpath) error {
	if believed == nil {
		return nil
	}
	i, err := svc.FindLightpath(believed.ID)
	if err != nil {
		return err
	}
	held := d.trial.Lightpaths(svc)[i]
	if held.FirstSlice != believed.FirstSlice || held.Slices != believed.Slices || !slices.Equal(held.Route, believed.Route) ||
		believed.LinkIDs != nil && !slices.Equal(held.LinkIDs, believed.LinkIDs) {
		return fmt.Errorf("the plan is stale: lightpath %s is on %s, not on %s", held.ID, held, believed)
	}
	return nil
}

func (d *draft) add(step *events.Step) (events.Payload, error) {
	demand, err := d.trial.Demand(step.Request)
	if err != nil {
		return nil, err
	}
	if step.Booking != nil {
		booked := &events.ServiceBooked{Request: *step.Request, Booking: *step.Booking}
		booked.Booking.Lightpath, _, err = d.resolveLightpath(state.LightpathID(booked.ID, 1), &demand, &step.Booking.Lightpath)
		return booked, err
	}
	a, err := d.resolveLightpaths(step.Request.ID, &demand, step)
	return &events.ServiceAdded{Request: *step.Request, Lightpaths: a.Lightpaths, Shape: a.Shape, Claims: a.Claims, Notes: step.Notes}, err
}

// resolveLightpaths is resolveLightpath for all that a step gives a service.
func (d *draft) resolveLightpaths(service string, demand *state.Demand, step *events.Step) (a events.Arrangement, err error) {
	a = events.Arrangement{Lightpaths: make([]events.Lightpath, len(step.Lightpaths)), Shape: step.Shape, Claims: step.Claims}
	for i := range step.Lightpaths {
		named, leg := &step.Lightpaths[i], demand
		id := cmp.Or(named.ID, state.LightpathID(service, i+1))
		p, err := d.locate(id, named)
		if err != nil {
			return a, err
		}
		if step.Shape != "" {
			leg = d.trial.LegOf(named, p.Route, demand.OneWay)
		}
		a.Lightpaths[i] = d.describe(id, leg, p, named.Gbps)
	}
	return a, nil
}

func (d *draft) release(svc *state.Service) error {
	held := d.trial.Lightpaths(svc)
	switch {
	case len(held) == 0:
		return fmt.Errorf("service %q has no lightpath", svc.ID)
	case svc.Pinned:
		return fmt.Errorf("lightpath %s is pinned", held[0].ID)
	}
	for _, lp := range held {
		if err := d.record(&events.LightpathReleased{Service: svc.ID, Lightpath: lp}, nil); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) light(svc *state.Service, lightpaths []events.Lightpath) error {
	for i := range lightpaths {
		unused := unusedLightpathID(svc.ID, d.trial.Lightpaths(svc))
		lit, _, err := d.resolveLightpath(cmp.Or(lightpaths[i].ID, unused), &svc.Demand, &lightpaths[i])
		if err := d.record(&events.LightpathLit{Service: svc.ID, Lightpath: lit}, err); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) resize(svc *state.Service, step *events.Step) error {
	terms := &events.ServiceResized{ResizeService: events.ResizeService{ID: svc.ID, Gbps: step.Gbps, Slices: step.Slices}}
	if step.Slices > svc.Slices {
		// A service in slices is never squeezed, so its slot grows before its terms do.
		return d.record(terms, d.moveAll(svc, step))
	}
	if err := d.record(terms, nil); err != nil {
		return err
	}
	return d.moveAll(svc, step)
}

func (d *draft) moveAll(svc *state.Service, step *events.Step) error {
	for i := range step.Lightpaths {
		if err := d.record(d.move(svc, step, &step.Lightpaths[i])); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) move(svc *state.Service, step *events.Step, named *events.Lightpath) (events.Payload, error) {
	id := named.ID
	if id == "" && step.From != nil {
		id = step.From.ID
	}
	i, err := svc.FindLightpath(id)
	if err != nil {
		return nil, err
	}
	from := d.trial.Lightpaths(svc)[i]
	to, p, err := d.resolveLightpath(from.ID, svc.Leg(i), named)
	if err != nil {
		return nil, err
	}
	if svc.Pinned && (!d.resized[svc.ID] || !staysInPlace(from, to)) {
		return nil, fmt.Errorf("lightpath %s is pinned", from.ID)
	}
	return &events.LightpathMoved{Service: svc.ID, From: from, To: to, Method: cmp.Or(step.Method, d.trial.Method(svc, i, p))}, nil
}

// staysInPlace reports whether one slot lies within the other, on the same route.
func staysInPlace(a, b events.Lightpath) bool {
	if a.Slices > b.Slices {
		a, b = b, a
	}
	return slices.Equal(a.LinkIDs, b.LinkIDs) && b.FirstSlice <= a.FirstSlice && a.FirstSlice+a.Slices <= b.FirstSlice+b.Slices
}

// resolveLightpath fills in what a planner may leave out of a lightpath, and takes no length on trust.
func (d *draft) resolveLightpath(id string, demand *state.Demand, named *events.Lightpath) (events.Lightpath, state.Placement, error) {
	p, err := d.locate(id, named)
	if err != nil {
		return events.Lightpath{}, p, err
	}
	return d.describe(id, demand, p, named.Gbps), p, nil
}

func (d *draft) locate(id string, named *events.Lightpath) (state.Placement, error) {
	p, err := d.trial.Locate(named)
	if err != nil {
		err = fmt.Errorf("lightpath %.250s: %w", id, err)
	}
	return p, err
}

// describe lets a service be squeezed only by a plan that states the lower rate. Apply finds out one that is too high.
func (d *draft) describe(id string, demand *state.Demand, p state.Placement, statedGbps float64) events.Lightpath {
	named := d.trial.Describe(id, demand, p)
	if named.Gbps < demand.Gbps && (statedGbps <= 0 || statedGbps > named.Gbps) {
		named.Gbps = cmp.Or(statedGbps, demand.Gbps)
	}
	return named
}

// reschedule writes a step's moves as one event.
func (d *draft) reschedule(step *events.Step) (events.Payload, error) {
	moved := &events.BookingsMoved{Moves: slices.Clone(step.Moves)}
	for i := range moved.Moves {
		m := &moved.Moves[i]
		b, err := d.trial.FindBooking(m.Service)
		if err != nil {
			return nil, err
		}
		for _, lp := range []*events.Lightpath{&m.From.Lightpath, &m.To.Lightpath} {
			if *lp, _, err = d.resolveLightpath(state.LightpathID(m.Service, 1), &b.Demand, lp); err != nil {
				return nil, err
			}
		}
	}
	return moved, nil
}

// rearrangement writes a step as its event.
func (d *draft) rearrangement(svc *state.Service, step *events.Step) (events.Payload, error) {
	e := &events.ServiceRearranged{Service: svc.ID, From: d.trial.Arrangement(svc), Notes: step.Notes}
	demand, err := svc.Demand, error(nil)
	if step.Request != nil {
		e.OldTerms, e.NewTerms = new(d.trial.Request(svc)), step.Request
		if demand, err = d.trial.Demand(step.Request); err != nil {
			return nil, err
		}
	}
	if e.To, err = d.resolveLightpaths(svc.ID, &demand, step); err != nil {
		return nil, err
	}
	if out, _ := effects.Relit(e); svc.Pinned && len(out) > 0 && step.Request == nil {
		return nil, fmt.Errorf("lightpath %s is pinned", out[0].ID)
	}
	return e, nil
}
