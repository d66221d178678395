package driver

import (
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
)

// locks knows the last step to have touched each thing, so that the next can wait for it.
type locks struct {
	slices     map[string][]*step // by link, whichever its direction
	fibres     map[string]*step   // for cuts, repairs and degradations
	lightpaths map[string]*step
	// A service's steps keep their order, and services has those that the next must wait for. But
	// a step that restores may pass the moves of its other lightpaths: shapes has the last that is no such move.
	services map[string][]*step
	shapes   map[string]*step
	// A plan takes no light away before its earlier steps are done, or a service that it lights again
	// would stay dark through them. lighting has those steps, and darkening the last that has waited for some.
	lighting  map[*task][]*step
	darkening map[*task]*step

	// used counts each pool's transponders as they are after the last step, and freeing has a step for
	// each of the others that it has yet to give back.
	used    map[poolKey]int
	freeing map[poolKey][]*step
	powered map[poolKey]*step

	// All that follows a change of the plant waits for it, and a barrier waits for all that is open.
	open  []*step
	plant *step
}

func newLocks(used map[poolKey]int) *locks {
	return &locks{
		slices: map[string][]*step{}, fibres: map[string]*step{}, lightpaths: map[string]*step{},
		services: map[string][]*step{}, shapes: map[string]*step{}, lighting: map[*task][]*step{}, darkening: map[*task]*step{},
		used: maps.Clone(used), freeing: map[poolKey][]*step{}, powered: map[poolKey]*step{},
	}
}

// after has a step wait for earlier ones, unless it has started. It returns the step, to take their place.
func (st *step) after(earlier ...*step) *step {
	for _, e := range earlier {
		if e != nil && e != st && !e.isFinished() && st.progress == waiting && (len(e.next) == 0 || e.next[len(e.next)-1] != st) {
			e.next = append(e.next, st)
			st.blockers++
		}
	}
	return st
}

func (st *step) isFinished() bool { return st.progress == finished }

// take gives a step all that it touches, and has it wait for those that had it.
func (l *locks) take(st *step, failing map[string]bool) {
	st.after(l.plant)
	switch e := st.event.Data.(type) {
	case *events.LinkFailed, *events.LinkRepaired:
		l.fibres[linkChange(e).Link] = st.after(l.fibres[linkChange(e).Link])
	case *events.LinkDegraded, *events.LinkMended:
		l.fibres[effects.Quality(e).Link] = st.after(l.fibres[effects.Quality(e).Link])
	case *events.TransponderSwitched:
		key := poolKey{e.Node, e.Link}
		l.powered[key] = st.after(l.powered[key])
	case *events.TopologyImported:
		l.plant = st.after(slices.Collect(maps.Values(l.fibres))...).after(slices.Collect(maps.Values(l.powered))...)
		if st.barrier {
			st.after(l.open...)
			l.open = nil
		}
	}
	if st.service != "" {
		l.takeTransponders(st, failing)
		l.takeService(st)
		l.keepPlanOrder(st)
		for _, lp := range st.lightpaths() {
			l.takeLightpath(st, &lp)
		}
	}
	l.open = append(l.open, st)
}

func (l *locks) takeService(st *step) {
	if st.restores {
		l.services[st.service] = append(slices.DeleteFunc(l.services[st.service], (*step).isFinished), st)
	} else {
		l.services[st.service] = []*step{st.after(l.services[st.service]...)}
	}
	if st.restores || st.needs != nil {
		l.shapes[st.service] = st.after(l.shapes[st.service])
	}
}

func (l *locks) keepPlanOrder(st *step) {
	switch t := st.task; {
	case t.plan == nil || st.restores:
	case len(st.lit) > 0:
		l.lighting[t] = append(l.lighting[t], st)
	case len(l.lighting[t]) > 0:
		l.darkening[t], l.lighting[t] = st.after(l.darkening[t]).after(l.lighting[t]...), nil
	default:
		st.after(l.darkening[t])
	}
}

func (l *locks) takeLightpath(st *step, lp *events.Lightpath) {
	l.lightpaths[lp.ID] = st.after(l.lightpaths[lp.ID])
	for _, link := range lp.LinkIDs {
		st.after(l.fibres[link])
		held := slotOf(l.slices, link, lp)
		for i := range held {
			held[i] = st.after(held[i])
		}
	}
}

// slotOf returns a lightpath's slices in one of the tables that some links have, and makes that long enough.
func slotOf(tables map[string][]*step, link string, lp *events.Lightpath) []*step {
	top := lp.FirstSlice + lp.Slices
	if short := top - len(tables[link]); short > 0 {
		tables[link] = append(tables[link], make([]*step, short)...)
	}
	return tables[link][lp.FirstSlice:top]
}

// takeTransponders has a step wait for as many to be given back as its pools lack. Where some
// have failed, which the twin does not count, it waits for all.
func (l *locks) takeTransponders(st *step, failing map[string]bool) {
	lacksSpare := func(u poolUse) bool {
		size, counted := st.sizes[u.key]
		return counted && l.used[u.key]+u.lit > size
	}
	if st.mayBreak && st.progress == waiting && slices.ContainsFunc(st.pools, lacksSpare) {
		st.method, st.mayBreak = events.BreakBeforeMake, false
	}
	for _, u := range st.pools {
		before := l.used[u.key]
		l.used[u.key] += u.net()
		size, counted := st.sizes[u.key]
		if !counted {
			continue
		}
		taken, freeing := max(0, u.net()), slices.DeleteFunc(l.freeing[u.key], (*step).isFinished)
		if st.method == events.MakeBeforeBreak {
			taken = u.lit
		}
		if taken > 0 && failing[u.key.node] {
			st.after(freeing...)
		}
		lacking := min(max(0, before+len(freeing)+taken-size), taken, len(freeing))
		st.after(freeing[:lacking]...)
		l.freeing[u.key] = append(freeing[lacking:], slices.Repeat([]*step{st}, taken-u.net())...)
	}
}
