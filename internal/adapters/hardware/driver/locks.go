package driver

import (
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
)

// end is closed when a task has finished.
type end = chan struct{}

func isOver(e end) bool {
	select {
	case <-e:
		return true
	default:
		return e == nil
	}
}

// locks knows the last task to have touched each thing, so that the next can wait for it.
type locks struct {
	slices   map[string][]end // by link, whichever its direction
	fibres   map[string]end   // for cuts, repairs and degradations
	services map[string]end
	// counted has the pools, whose transponders can run out, with a task for each that is being freed.
	// A task that takes one waits for those, unless the pool is known to have enough without them.
	counted map[poolKey][]end
	powered map[poolKey]end
	// A change of the plant waits for all that is open, and all that follows waits for it.
	open  []end
	plant end
}

// poolKey is a node's name or a link's id.
type poolKey struct{ node, link string }

func newLocks() *locks {
	return &locks{slices: map[string][]end{}, fibres: map[string]end{}, services: map[string]end{}, powered: map[poolKey]end{}}
}

func (l *locks) learn(network *events.Network) {
	l.counted = map[poolKey][]end{}
	for _, n := range network.Nodes {
		if n.Transponders != nil {
			l.counted[poolKey{node: n.Name}] = nil
		}
	}
	for _, link := range network.WithDefaults().Links {
		if link.Transponders != nil {
			l.counted[poolKey{link: link.ID}] = nil
		}
	}
}

// take gives a task all that it touches, and returns the ends that it must wait for.
func (l *locks) take(t *task) (before []end) {
	after := func(earlier end) end {
		if earlier != t.done && (len(before) == 0 || before[len(before)-1] != earlier) && !isOver(earlier) {
			before = append(before, earlier)
		}
		return t.done
	}
	after(l.plant)
	for _, step := range t.steps {
		for _, service := range servicesOf(step.Data) {
			l.services[service] = after(l.services[service])
		}
		if change := linkChange(step.Data); change != nil {
			l.fibres[change.Link] = after(l.fibres[change.Link])
		}
		if wear := effects.Quality(step.Data); wear != nil {
			l.fibres[wear.Link] = after(l.fibres[wear.Link])
		}
		if switched, ok := step.Data.(*events.TransponderSwitched); ok {
			key := poolKey{switched.Node, switched.Link}
			l.powered[key] = after(l.powered[key])
		}
		if imported, ok := step.Data.(*events.TopologyImported); ok {
			for _, earlier := range l.open {
				after(earlier)
			}
			l.open, l.plant = nil, t.done
			l.learn(&imported.Network)
		}
		out, lit := effects.Relit(step.Data)
		for _, lp := range slices.Concat(out, lit, swept(step.Data)) {
			l.takeSlices(&lp, after)
		}
		for _, key := range l.poolsOf(lit) {
			l.counted[key] = slices.DeleteFunc(l.counted[key], isOver)
			if len(l.counted[key]) <= t.spare[key] {
				t.passed = append(t.passed, l.counted[key]...)
				continue
			}
			for _, freeing := range l.counted[key] {
				after(freeing)
			}
		}
		for _, key := range l.poolsOf(out) {
			l.counted[key] = append(slices.DeleteFunc(l.counted[key], isOver), t.done)
		}
	}
	if l.open = append(l.open, t.done); len(l.open) > 2*mostTasks {
		l.open = slices.DeleteFunc(l.open, isOver)
		maps.DeleteFunc(l.services, func(_ string, e end) bool { return isOver(e) })
	}
	return before
}

func (l *locks) takeSlices(lp *events.Lightpath, after func(end) end) {
	top := lp.FirstSlice + lp.Slices
	for _, link := range lp.LinkIDs {
		held := l.slices[link]
		if len(held) < top {
			held = append(held, make([]end, top-len(held))...)
			l.slices[link] = held
		}
		for i := lp.FirstSlice; i < top; i++ {
			held[i] = after(held[i])
		}
	}
}

func (l *locks) poolsOf(lightpaths []events.Lightpath) (keys []poolKey) {
	for i := 0; i < len(lightpaths) && len(l.counted) > 0; i++ {
		for _, node := range lightpaths[i].Ends() {
			keys = append(keys, poolKey{node: node})
		}
		for _, link := range lightpaths[i].LinkIDs {
			keys = append(keys, poolKey{link: link})
		}
	}
	return slices.DeleteFunc(keys, func(key poolKey) bool { _, counted := l.counted[key]; return !counted })
}
