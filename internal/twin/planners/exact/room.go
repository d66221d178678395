package exact

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// room is what is left while a heuristic places demands.
type room struct {
	free  *spectrum.Map
	spare []int
}

func (p *Problem) emptyRoom() *room { return &room{p.Free.Clone(), slices.Clone(p.Transponders)} }

// roomBeside returns what an allocation leaves.
func (p *Problem) roomBeside(a Allocation) *room {
	r := p.emptyRoom()
	for i, lights := range a {
		for _, l := range lights {
			r.take(&p.Demands[i], l)
		}
	}
	return r
}

func (r *room) take(d *Demand, l Light) {
	r.free.Take(d.holds(l.Fibres), l.Slot())
	r.count(d, l, -1)
}

func (r *room) release(d *Demand, lights []Light) {
	for _, l := range lights {
		r.free.Release(d.holds(l.Fibres), l.Slot())
		r.count(d, l, +1)
	}
}

func (r *room) count(d *Demand, l Light, change int) {
	if r.spare != nil {
		r.spare[d.From] += change
		for _, n := range l.Drops {
			r.spare[n] += change
		}
	}
}

func (r *room) hasTransponders(d *Demand, l Light) bool {
	return r.spare == nil || r.spare[d.From] > 0 && !slices.ContainsFunc(l.Drops, func(n topology.Node) bool { return r.spare[n] < 1 })
}

// lowest moves light to the lowest slot that is free, and reports whether there is one.
func (r *room) lowest(d *Demand, l *Light) bool {
	l.First = r.free.Find(d.holds(l.Fibres), l.Width, spectrum.FirstFit, 0)
	return l.First != spectrum.None && r.hasTransponders(d, *l)
}

// asItIs reports whether light fits where it lies.
func (r *room) asItIs(d *Demand, l *Light) bool {
	return r.free.IsFree(d.holds(l.Fibres), l.Slot()) && r.hasTransponders(d, *l)
}

// admit takes all of a demand's light, each where fit puts it, or takes nothing and returns nil.
func (r *room) admit(d *Demand, lights []Light, fit func(*room, *Demand, *Light) bool) []Light {
	lights = slices.Clone(lights)
	for i := range lights {
		if !fit(r, d, &lights[i]) {
			r.release(d, lights[:i])
			return nil
		}
		r.take(d, lights[i])
	}
	return lights
}
