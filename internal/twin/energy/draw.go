// Package energy works out what a network's transponders and amplifiers draw, and adds it up over time.
package energy

import (
	"math"
	"slices"
	"time"

	"flextwin/internal/twin/state"
)

// Parts is watts, or joules, by kind of equipment.
type Parts struct {
	// Transponders has all but the Regenerators, which are those between two segments of a service.
	Transponders float64 `json:"transponders"`
	Regenerators float64 `json:"regenerators"`
	// Amplifiers has all but those of standby links, which are on only while a lightpath is there.
	Amplifiers        float64 `json:"amplifiers"`
	StandbyAmplifiers float64 `json:"standby_amplifiers"`
}

// Total adds the parts up.
func (p Parts) Total() float64 {
	return p.Transponders + p.Regenerators + p.Amplifiers + p.StandbyAmplifiers
}

// Plus returns the parts with a multiple of others added.
func (p Parts) Plus(times float64, o Parts) Parts {
	return Parts{
		p.Transponders + times*o.Transponders, p.Regenerators + times*o.Regenerators,
		p.Amplifiers + times*o.Amplifiers, p.StandbyAmplifiers + times*o.StandbyAmplifiers,
	}
}

// Use is what is drawn, beside what would be if nothing slept.
type Use struct{ Actual, AllOn Parts }

// KWh converts joules, and drops the digits that only rounding has left in a long sum.
func KWh(joules float64) float64 { return math.Round(joules/3.6) / 1e6 }

// Equipment counts what draws power at a node. Amplifiers belong to the node that sends into their fibre.
type Equipment struct {
	// Installed counts the transponders in pools, and those in use where there is no pool.
	Installed, InUse, Regenerating int
	On, Idle, Waking, Off          int
	Amplifiers, Standby, StandbyOn int
}

func (e *Equipment) add(sign int, o *Equipment) {
	e.Installed, e.InUse, e.Regenerating = e.Installed+sign*o.Installed, e.InUse+sign*o.InUse, e.Regenerating+sign*o.Regenerating
	e.On, e.Idle, e.Waking, e.Off = e.On+sign*o.On, e.Idle+sign*o.Idle, e.Waking+sign*o.Waking, e.Off+sign*o.Off
	e.Amplifiers, e.Standby, e.StandbyOn = e.Amplifiers+sign*o.Amplifiers, e.Standby+sign*o.Standby, e.StandbyOn+sign*o.StandbyOn
}

func (e *Equipment) draws(p *state.PowerPolicy) Use {
	regenerators, amplifiers := p.Watts.On*float64(e.Regenerating), p.AmplifierWatts*float64(e.Amplifiers)
	return Use{
		Parts{p.Watts.Of(float64(e.On-e.Regenerating), float64(e.Idle), float64(e.Waking)), regenerators, amplifiers, p.AmplifierWatts * float64(e.StandbyOn)},
		Parts{p.Watts.On * float64(e.Installed-e.Regenerating), regenerators, amplifiers, p.AmplifierWatts * float64(e.Standby)},
	}
}

func (u Use) plus(times float64, o Use) Use {
	return Use{u.Actual.Plus(times, o.Actual), u.AllOn.Plus(times, o.AllOn)}
}

// gauge integrates a draw that changes in steps, and is touched only when it does.
type gauge struct {
	watts, joules Use
	since         time.Time
	deductions    []deduction
}

// deduction is a part of a gauge's watts that is not drawn until a time.
type deduction struct {
	watts Use
	until time.Time
}

func (g *gauge) by(at time.Time) Use {
	seconds := at.Sub(g.since).Seconds()
	joules := g.joules.plus(seconds, g.watts)
	for _, d := range g.deductions {
		joules = joules.plus(-min(seconds, d.until.Sub(g.since).Seconds()), d.watts)
	}
	return joules
}

func (g *gauge) set(at time.Time, watts Use) {
	g.joules, g.watts, g.since = g.by(at), watts, at
	if len(g.deductions) > 0 {
		g.deductions = slices.DeleteFunc(g.deductions, func(d deduction) bool { return !d.until.After(at) })
	}
}

func (g *gauge) deduct(watts Use, from, until time.Time) {
	g.set(from, g.watts)
	// The starts that one restart catches up on are mostly carried out at one time.
	if i := slices.IndexFunc(g.deductions, func(d deduction) bool { return d.until.Equal(until) }); i >= 0 {
		g.deductions[i].watts = g.deductions[i].watts.plus(1, watts)
	} else {
		g.deductions = append(g.deductions, deduction{watts, until})
	}
}
