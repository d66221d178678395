package driver

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
)

type stages = [][]hardware.Op

// command returns what the devices must do for an event that lights or puts out lightpaths.
func command(event events.Payload) hardware.Command { return commandBy(methodOf(event), event) }

func commandBy(method string, event events.Payload) hardware.Command {
	out, lit := effects.Relit(event)
	old, next := entriesOf(out...), entriesOf(lit...)
	c := hardware.Command{Service: serviceOf(event), Needs: needsAfter(event)}
	switch method {
	case events.MakeBeforeBreak:
		c.Stages = slices.Concat(next.light(), old.without(next).putOut())
	case events.PushPull:
		// The passband is widened over both slots and all between, and narrowed behind the laser.
		wide := entriesOf(swept(event)...)
		c.Stages = stages{
			ops(hardware.Set, wide.crossConnects), ops(hardware.Sweep, next.carriers), ops(hardware.Set, next.crossConnects),
			ops(hardware.Clear, entries{crossConnects: slices.Concat(old.crossConnects, wide.crossConnects)}.without(next).crossConnects),
		}
	default:
		c.Stages = slices.Concat(old.without(next).putOut(), next.light())
	}
	return c
}

// needsAfter returns what a service's light takes after an event, or nil if that does not change.
func needsAfter(event events.Payload) *[]string {
	switch e := event.(type) {
	case *events.ServiceAdded:
		return needs(e.Shape, e.Lightpaths)
	case *events.ServiceRearranged:
		return needs(e.To.Shape, e.To.Lightpaths)
	case *events.ServiceRemoved:
		return needs("", nil)
	}
	return nil
}

// needs returns all of a service's lightpaths, or none if any one gives it light.
func needs(shape string, lightpaths []events.Lightpath) *[]string {
	ids := []string{}
	for i := 0; i < len(lightpaths) && shape != "" && shape != events.Parts; i++ {
		ids = append(ids, lightpaths[i].ID)
	}
	return &ids
}

// methodOf returns how a lightpath moves. A method that the two places rule out is not tried.
func methodOf(event events.Payload) string {
	m, moves := event.(*events.LightpathMoved)
	if !moves {
		return events.BreakBeforeMake
	}
	if m.Method == events.MakeBeforeBreak && !overlap(m.From, m.To) || m.Method == events.PushPull && slices.Equal(m.From.LinkIDs, m.To.LinkIDs) {
		return m.Method
	}
	return events.BreakBeforeMake
}

func overlap(a, b events.Lightpath) bool {
	return a.FirstSlice < b.FirstSlice+b.Slices && b.FirstSlice < a.FirstSlice+a.Slices &&
		slices.ContainsFunc(a.LinkIDs, func(id string) bool { return slices.Contains(b.LinkIDs, id) })
}

// bridged returns the stages by which a rearrangement lights the new before the old goes out, or nil
// if the two are in each other's way. The event promises no method, so these are only worth a try.
func bridged(event events.Payload) stages {
	if _, rearranges := event.(*events.ServiceRearranged); !rearranges {
		return nil
	}
	out, lit := effects.Relit(event)
	for _, old := range out {
		if slices.ContainsFunc(lit, func(next events.Lightpath) bool { return overlap(old, next) }) {
			return nil
		}
	}
	return commandBy(events.MakeBeforeBreak, event).Stages
}

// swept returns the slot that a push-pull passes through, as a lightpath; for any other event, none.
func swept(event events.Payload) []events.Lightpath {
	m, moves := event.(*events.LightpathMoved)
	if !moves || methodOf(m) != events.PushPull {
		return nil
	}
	wide := m.To
	wide.FirstSlice = min(m.From.FirstSlice, m.To.FirstSlice)
	wide.Slices = max(m.From.FirstSlice+m.From.Slices, m.To.FirstSlice+m.To.Slices) - wide.FirstSlice
	return []events.Lightpath{wide}
}

// entries is what some lightpaths need in the devices' tables.
type entries struct{ crossConnects, carriers []hardware.Entry }

func entriesOf(lightpaths ...events.Lightpath) (e entries) {
	for i := range lightpaths {
		crossConnects, carriers := hardware.Entries(&lightpaths[i])
		e.crossConnects, e.carriers = append(e.crossConnects, crossConnects...), append(e.carriers, carriers...)
	}
	return e
}

func (e *entries) add(entry hardware.Entry) {
	if entry.Kind == hardware.Carrier {
		e.carriers = append(e.carriers, entry)
	} else {
		e.crossConnects = append(e.crossConnects, entry)
	}
}

// without uses up e.
func (e entries) without(kept entries) entries {
	isKept := func(entry hardware.Entry) bool {
		return slices.Contains(kept.crossConnects, entry) || slices.Contains(kept.carriers, entry)
	}
	return entries{slices.DeleteFunc(e.crossConnects, isKept), slices.DeleteFunc(e.carriers, isKept)}
}

// light and putOut never let a laser shine into a path that is not whole.
func (e entries) light() stages {
	return stages{ops(hardware.Set, e.crossConnects), ops(hardware.Set, e.carriers)}
}

func (e entries) putOut() stages {
	return stages{ops(hardware.Clear, e.carriers), ops(hardware.Clear, e.crossConnects)}
}

func ops(op string, entries []hardware.Entry) []hardware.Op {
	stage := make([]hardware.Op, len(entries))
	for i, entry := range entries {
		stage[i] = hardware.Op{Op: op, Entry: entry}
	}
	return stage
}

// fibreOp cuts or splices an emulated link.
func fibreOp(link string, down bool) hardware.Op {
	if down {
		return hardware.Op{Op: hardware.Cut, Link: link}
	}
	return hardware.Op{Op: hardware.Splice, Link: link}
}

func linkChange(event events.Payload) *events.LinkChange {
	switch e := event.(type) {
	case *events.LinkFailed:
		return &e.LinkChange
	case *events.LinkRepaired:
		return &e.LinkChange
	}
	return nil
}

func isCut(event events.Payload) bool {
	_, cut := event.(*events.LinkFailed)
	return cut
}

// serviceOf returns the service whose lightpaths an event changes, or "".
func serviceOf(event events.Payload) string {
	out, lit := effects.Relit(event)
	if len(lit) == 0 {
		lit = out
	}
	if len(lit) == 0 {
		return ""
	}
	return naming.ServiceOf(lit[0].ID)
}

// servicesOf returns those whose light an event changes.
func servicesOf(event events.Payload) []string {
	if change := linkChange(event); change != nil {
		return change.Services
	}
	if service := serviceOf(event); service != "" {
		return []string{service}
	}
	return nil
}
