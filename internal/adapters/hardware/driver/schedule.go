package driver

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
)

// A step's urgency is the sum of these. Of the steps that can start, the most urgent go first.
const (
	highPriority = 1
	restoring    = 2
)

// schedule says which steps may start. It does no I/O, and the session's mu guards it.
//
// It keeps the steps in an order in which they could be carried out one by one, which is the log's
// until a cut changes it (see giveWay). A step waits for the earlier ones that touch what it does.
type schedule struct {
	// steps may still list some that are finished; open counts the others, and running those of them that have started.
	steps         []*step
	open, running int
	locks         *locks
	ready         [highPriority + restoring + 1][]*step
	// afterCut is set while there may be steps that have yet to give way, and answered if a plan that
	// restores has come since the last cut.
	afterCut, answered bool
	// used counts each pool's transponders as the finished steps have left them.
	used map[poolKey]int
	// failing has the nodes at which a transponder has failed.
	failing map[string]bool
	// plans has those that have unfinished steps.
	plans map[*task]bool

	// The rest is the twin's, after the last step that was added.
	network *events.Network
	sizes   map[poolKey]int
	down    map[string]bool      // by link
	high    map[string]bool      // by service
	cutAt   map[string]time.Time // by service, until a step answers the cut
}

// newSchedule returns one for devices that are in a state.
func newSchedule(from *state.Reader) *schedule {
	q := &schedule{
		used: map[poolKey]int{}, plans: map[*task]bool{}, network: &from.Graph.Network, sizes: poolSizes(&from.Graph.Network),
		down: map[string]bool{}, high: map[string]bool{}, cutAt: map[string]time.Time{},
	}
	for _, link := range from.DownLinks() {
		q.down[link] = true
	}
	for svc := range from.All() {
		for _, u := range (&change{lit: from.Lightpaths(svc)}).poolUses() {
			q.used[u.key] += u.lit
		}
		q.high[svc.ID] = svc.IsHighPriority()
	}
	for b := range from.Bookings() {
		q.high[b.Request.ID] = b.Request.Priority == events.High
	}
	q.locks = newLocks(q.used)
	return q
}

// noteBookings takes the priority of services from their bookings, which are no work and so in no task.
func (q *schedule) noteBookings(stretch []events.Event) {
	for _, e := range stretch {
		switch data := e.Data.(type) {
		case *events.ServiceBooked:
			q.high[data.ID] = data.Priority == events.High
		case *events.BookingCancelled:
			delete(q.high, data.ID)
		}
	}
}

// add puts a task's steps last.
func (q *schedule) add(t *task) {
	for _, st := range t.steps {
		q.learn(st)
		q.enlist(st)
		q.steps = append(q.steps, st)
		if t.plan != nil {
			q.plans[t] = true
			st.restores = st.service != "" && t.plan.Planner == restore.Name
		}
		if t.plan != nil && q.leavesCut(st) {
			st.restores, st.cutAt = true, q.cutAt[st.service]
			delete(q.cutAt, st.service)
		}
		if st.restores || isCut(st.event.Data) {
			q.afterCut, q.answered = true, st.restores
		}
		st.urgency = st.ownUrgency()
		q.locks.take(st, q.failing)
		q.offer(st)
	}
}

// enlist counts a step that is to have a place in the order.
func (q *schedule) enlist(st *step) {
	st.pools, st.sizes, st.high = st.poolUses(), q.sizes, q.high[st.service]
	st.task.open++
	q.open++
}

// learn follows the twin through a step's event.
func (q *schedule) learn(st *step) {
	switch e := st.event.Data.(type) {
	case *events.ServiceAdded:
		q.high[e.ID] = e.Priority == events.High
	case *events.ServiceRemoved:
		delete(q.high, e.ID)
		delete(q.cutAt, e.ID)
	case *events.LinkFailed:
		q.down[e.Link] = true
		q.noteCut(st.task, &e.LinkChange)
	case *events.LinkRepaired:
		delete(q.down, e.Link)
		for _, service := range e.Services {
			delete(q.cutAt, service)
		}
	case *events.TopologyImported:
		st.barrier = !keepsRoom(&e.Network, q.network)
		q.network, q.sizes = &e.Network, poolSizes(&e.Network)
		maps.DeleteFunc(q.down, func(link string, _ bool) bool {
			return !slices.ContainsFunc(e.Network.Links, func(l events.Link) bool { return l.ID == link })
		})
	}
}

func (q *schedule) noteCut(t *task, e *events.LinkChange) {
	at := t.admittedAt
	if !e.ObservedAt.IsZero() && e.ObservedAt.Before(at) {
		at = e.ObservedAt
	} else if t.repeated {
		return // only the devices know when an earlier session told them
	}
	for _, service := range e.Services {
		q.cutAt[service] = at
	}
	for plan := range q.plans {
		plan.laterCuts = append(plan.laterCuts, cut{at, e.Services})
	}
}

// keepsRoom reports whether a network has all the ports, slices and transponders of the one before it,
// so that earlier work can be done on either.
func keepsRoom(next, before *events.Network) bool {
	links, sizes := map[string]events.Link{}, poolSizes(before)
	for _, l := range next.WithDefaults().Links {
		links[l.ID] = l
	}
	for _, was := range before.WithDefaults().Links {
		if l := links[was.ID]; l.A != was.A || l.B != was.B || l.Slices < was.Slices {
			return false
		}
	}
	for pool, size := range poolSizes(next) {
		if was, counted := sizes[pool]; !counted || size < was {
			return false
		}
	}
	return true
}

func (st *step) ownUrgency() (urgency int) {
	if st.restores {
		urgency += restoring
	}
	if st.high {
		urgency += highPriority
	}
	return urgency
}

// relink works out afresh which step waits for which, and forgets those that are over. A step
// becomes as urgent as any that waits for it.
func (q *schedule) relink() {
	q.steps = slices.DeleteFunc(q.steps, func(st *step) bool { return st.progress > running })
	q.locks = newLocks(q.used)
	clear(q.ready[:])
	for _, st := range q.steps {
		st.blockers, st.next = 0, nil
	}
	for _, which := range []progress{running, waiting} {
		for _, st := range q.steps {
			if st.progress == which {
				q.locks.take(st, q.failing)
			}
		}
	}
	for _, st := range slices.Backward(q.steps) {
		st.urgency = st.ownUrgency()
		for _, next := range st.next {
			st.urgency = max(st.urgency, next.urgency)
		}
	}
	for _, st := range q.steps {
		q.offer(st)
	}
}

func (q *schedule) offer(st *step) {
	if st.progress == waiting && st.blockers == 0 {
		q.ready[st.urgency] = append(q.ready[st.urgency], st)
	}
}

// start returns the step that is to run next, or nil. Other work cannot take all the room from restoration.
func (q *schedule) start() *step {
	if q.afterCut {
		q.afterCut = false
		q.giveWay()
		q.relink()
	}
	for urgency := len(q.ready) - 1; urgency >= 0; urgency-- {
		for len(q.ready[urgency]) > 0 && q.running < mostTasks*(1+urgency/restoring) {
			st := q.ready[urgency][0]
			q.ready[urgency][0], q.ready[urgency] = nil, q.ready[urgency][1:]
			if !st.task.halted { // its steps are offered again when it goes on
				st.progress = running
				q.running++
				return st
			}
		}
	}
	return nil
}

// finish ends a step that has started, and returns the tasks that have no other left.
func (q *schedule) finish(st *step) (ended []*task) {
	q.running--
	ended = q.retire(st)
	for _, next := range st.next {
		next.blockers--
		q.offer(next)
	}
	st.next = nil
	if len(q.steps) > 2*q.open+mostTasks {
		q.relink()
	}
	return ended
}

// retire counts a step as done, and with it those that it replaces.
func (q *schedule) retire(st *step) (ended []*task) {
	for _, u := range st.pools {
		q.used[u.key] += u.net()
	}
	for _, done := range append(st.replaces, st) {
		done.progress = finished
		q.open--
		if done.task.open--; done.task.open == 0 {
			delete(q.plans, done.task)
			ended = append(ended, done.task)
		}
	}
	return ended
}

// halt stops a plan's steps from starting and from giving way, or lets them go on.
func (q *schedule) halt(t *task, halted bool) { t.halted, q.afterCut = halted, q.afterCut || !halted }

// takeBack drops a plan's steps that have not begun, and puts the reverse of the others in their
// place. One of its steps must still be running. It returns the other tasks that end with those dropped.
func (q *schedule) takeBack(t *task) (ended []*task) {
	var back []*step
	for _, st := range slices.Backward(t.steps) {
		if st.progress == waiting && !st.split && st.replaces == nil {
			st.pools = nil
		} else if undoing := reverse(st.event.Data); undoing != nil {
			back = append(back, t.newStep(events.Event{Seq: st.event.Seq, Data: undoing}))
			q.enlist(back[len(back)-1])
		}
	}
	place := 0
	for i, st := range q.steps {
		if st.task != t {
			continue
		}
		place = i + 1
		if st.progress == waiting {
			ended = append(ended, q.retire(st)...)
		}
	}
	q.steps = slices.Insert(q.steps, place, back...)
	q.relink()
	return ended
}
