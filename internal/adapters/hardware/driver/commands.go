package driver

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
)

type stages = [][]hardware.Op

// change is what a step does to the lightpaths of a service.
type change struct {
	service  string
	out, lit []events.Lightpath
	// leftovers is where an earlier session may have lit the service, by steps that this one leaves out.
	leftovers []events.Lightpath
	needs     *[]string
	// inSeries is set if the service carries nothing while any of its lightpaths is dark.
	inSeries bool
	// mayBreak is set where make-before-break is not promised, and only worth a try.
	method   string
	mayBreak bool
}

// changeOf returns what an event asks for. If it lights and puts out nothing, the change has no service.
func changeOf(event events.Payload) change {
	c := change{needs: needsAfter(event), method: events.BreakBeforeMake}
	c.out, c.lit = effects.Relit(event)
	if len(c.lit) > 0 {
		c.service = naming.ServiceOf(c.lit[0].ID)
	} else if len(c.out) > 0 {
		c.service = naming.ServiceOf(c.out[0].ID)
	}
	switch e := event.(type) {
	case *events.LightpathMoved:
		// A method that the two places rule out is not tried.
		if e.Method == events.MakeBeforeBreak && !overlaps(c.out, c.lit) || e.Method == events.PushPull && slices.Equal(e.From.LinkIDs, e.To.LinkIDs) {
			c.method = e.Method
		}
	case *events.ServiceRearranged:
		c.inSeries = e.From.Shape == events.Segments
		if !overlaps(c.out, c.lit) {
			c.method, c.mayBreak = events.MakeBeforeBreak, true
		}
	}
	return c
}

// stages returns what the devices must do for the change, by a method.
func (c *change) stages(method string) stages {
	old, next := entriesOf(slices.Concat(c.out, c.leftovers)...), entriesOf(c.lit...)
	switch method {
	case events.MakeBeforeBreak:
		return slices.Concat(next.light(), old.without(next).putOut())
	case events.PushPull:
		// The passband is widened over both slots and all between, and narrowed behind the laser.
		wide := entriesOf(c.swept()...)
		return stages{
			ops(hardware.Set, wide.crossConnects), ops(hardware.Sweep, next.carriers), ops(hardware.Set, next.crossConnects),
			ops(hardware.Clear, entries{crossConnects: slices.Concat(old.crossConnects, wide.crossConnects)}.without(next).crossConnects),
		}
	}
	return slices.Concat(old.without(next).putOut(), next.light())
}

// lightpaths returns all places in which the change has light at some moment.
func (c *change) lightpaths() []events.Lightpath { return slices.Concat(c.out, c.lit, c.swept()) }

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

// overlaps reports whether any of some lightpaths shares a slice of a link with any of the others.
func overlaps(some, others []events.Lightpath) bool {
	return slices.ContainsFunc(some, func(a events.Lightpath) bool {
		return slices.ContainsFunc(others, func(b events.Lightpath) bool {
			return a.FirstSlice < b.FirstSlice+b.Slices && b.FirstSlice < a.FirstSlice+a.Slices &&
				slices.ContainsFunc(a.LinkIDs, func(id string) bool { return slices.Contains(b.LinkIDs, id) })
		})
	})
}

// swept returns the slot that a push-pull passes through, as a lightpath; for any other change, none.
func (c *change) swept() []events.Lightpath {
	if c.method != events.PushPull {
		return nil
	}
	from, to := c.out[0], c.lit[0]
	wide := to
	wide.FirstSlice = min(from.FirstSlice, to.FirstSlice)
	wide.Slices = max(from.FirstSlice+from.Slices, to.FirstSlice+to.Slices) - wide.FirstSlice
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
