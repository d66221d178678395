package driver

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
)

// giveWay rewrites the steps that have not started, so that a service which a cut has darkened waits
// for as little as can be. The devices end where the log does, and every step still finds its slices free.
//
// A step that takes a lightpath off a cut link replaces the earlier ones that were to bring it there,
// and starts from where the devices have it. And where another step needs those slices, they are
// freed by a step of its own, so that services which take one another's places are lit all at once.
func (q *schedule) giveWay() {
	earlier := map[string][]*step{} // by service
	place := map[*step]*step{}      // the first step that each has replaced
	for _, st := range q.steps {
		if st.progress != waiting || st.service == "" {
			continue
		}
		// One that only leads into the dark is not hurried while restoration may yet replace it.
		if q.leavesCut(st) && (q.answered || !slices.ContainsFunc(st.lit, q.isDark)) {
			st.restores = true
			if first := st.overtake(earlier[st.service]); first != nil {
				place[st] = cmp.Or(place[first], first)
			}
			q.chooseMethod(st)
		}
		earlier[st.service] = append(earlier[st.service], st)
	}

	wanted, early := q.wantedSlices(), map[*step]*step{} // the latter by the step before which it comes
	for _, st := range q.steps {
		if st.progress != waiting || !st.restores || len(st.lit) == 0 && place[st] == nil {
			continue
		}
		if putOut := q.splitOff(st, wanted); putOut != nil {
			early[cmp.Or(place[st], st)] = putOut
		}
	}
	steps := make([]*step, 0, len(q.steps)+len(early))
	for _, st := range q.steps {
		if early[st] != nil {
			steps = append(steps, early[st])
		}
		steps = append(steps, st)
	}
	q.steps = steps
}

func (q *schedule) isDark(lp events.Lightpath) bool {
	return slices.ContainsFunc(lp.LinkIDs, func(link string) bool { return q.down[link] })
}

// leavesCut reports whether a step puts out a lightpath that lies across a link that is down.
func (q *schedule) leavesCut(st *step) bool { return slices.ContainsFunc(st.out, q.isDark) }

// overtake has a step do the work of those earlier ones of its service that light what it puts out.
// It returns the first of them, or nil.
func (st *step) overtake(earlier []*step) (first *step) {
	putsOut, passed := func(lp events.Lightpath) bool { return effects.Holds(st.out, lp) }, false
	for _, other := range slices.Backward(earlier) {
		leadsHere := slices.ContainsFunc(other.lit, putsOut)
		switch {
		case other.progress == replaced:
		case !leadsHere && other.needs == nil:
			passed = true // it moves another of the service's lightpaths
		case !leadsHere || passed && other.needs != nil || !other.mayGiveWay():
			return first
		default:
			st.replace(other)
			first = other
		}
	}
	return first
}

// mayGiveWay is false for a step that others may count on for transponders, that must wait for some
// to boot, or whose plan may be about to be taken back.
func (st *step) mayGiveWay() bool {
	return !st.task.halted && st.boots == nil && !slices.ContainsFunc(st.countedUses(), func(u poolUse) bool { return u.net() != 0 })
}

func (st *step) replace(other *step) {
	st.leftovers = append(st.leftovers, other.leftovers...)
	if other.task.repeated {
		st.leftovers = slices.Concat(st.leftovers, other.lit, other.swept())
	}
	st.out, st.lit = slices.Concat(effects.Without(st.out, other.lit), other.out), slices.Concat(st.lit, effects.Without(other.lit, st.out))
	st.needs = cmp.Or(st.needs, other.needs)
	for _, u := range other.pools {
		st.pools = addUse(st.pools, u)
	}
	st.replaces = slices.Concat(st.replaces, other.replaces, []*step{other})
	other.progress, other.replaces = replaced, nil
	other.task.gaveWay++
}

// chooseMethod keeps light that a service still has until its new light is there, unless that
// would have it wait for a spare transponder.
func (q *schedule) chooseMethod(st *step) {
	bridges := st.mayBreak
	if st.replaces != nil {
		bridges = !overlaps(effects.Without(st.out, st.lit), st.lit) && !q.leavesCut(st)
	}
	st.method, st.mayBreak = events.BreakBeforeMake, false
	if bridges && len(st.countedUses()) == 0 {
		st.method, st.mayBreak = events.MakeBeforeBreak, true
	}
}

// several stands for more than one step.
var several = &step{}

// wantedSlices says, by link and slice, which of the waiting steps is to light it.
func (q *schedule) wantedSlices() map[string][]*step {
	wanted := map[string][]*step{}
	for _, st := range q.steps {
		if st.progress != waiting {
			continue
		}
		for _, lp := range slices.Concat(st.lit, st.swept()) {
			for _, link := range lp.LinkIDs {
				slot := slotOf(wanted, link, &lp)
				for i := range slot {
					if slot[i] = cmp.Or(slot[i], st); slot[i] != st {
						slot[i] = several
					}
				}
			}
		}
	}
	return wanted
}

// splitOff takes the old lightpaths that are in another step's way out of a step, and returns a step that
// puts them out, or nil. What still carries traffic stays, unless the log has it gone from there earlier.
func (q *schedule) splitOff(st *step, wanted map[string][]*step) *step {
	var early []events.Lightpath
	for _, lp := range st.out {
		inTheWay := slices.ContainsFunc(lp.LinkIDs, func(link string) bool {
			return slices.ContainsFunc(slotOf(wanted, link, &lp), func(by *step) bool { return by != nil && by != st })
		})
		isTree := len(lp.Links) > 0 // its other branches have light
		if inTheWay && (st.replaces != nil || q.isDark(lp) && !isTree || st.inSeries && !st.cutAt.IsZero()) {
			early = append(early, lp)
		}
	}
	if early == nil && st.leftovers == nil {
		return nil
	}
	putOut := &step{
		task: st.task, event: events.Event{Seq: st.event.Seq}, restores: true, cutAt: st.cutAt,
		change: change{service: st.service, out: early, leftovers: effects.Without(st.leftovers, slices.Concat(st.out, st.lit))},
	}
	q.enlist(putOut)
	putOut.pools = nil // the service keeps its transponders for the new light
	st.out, st.leftovers, st.split = effects.Without(st.out, early), nil, true
	return putOut
}
