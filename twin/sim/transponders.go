package sim

import (
	"cmp"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/stats"
)

// Transponders gives the network its pools, in place of any that it has.
type Transponders struct {
	// PerLink is the pool at each end of each link, and makes the network opaque.
	PerLink *int `json:"per_link,omitempty"`
	PerNode *int `json:"per_node,omitempty"`
	// Wake is the mean of an exponential wake-up. It is the policy's wake_time if it is nil.
	Wake *events.Duration `json:"wake,omitempty"`
}

func (t *Transponders) validate() error {
	const most = 1_000_000
	switch {
	case t == nil:
		return nil
	case t.PerLink != nil && t.PerNode != nil:
		return invalid("transponders", "has per_link, for an opaque network, and per_node; give one of them")
	case t.PerLink == nil && t.PerNode == nil:
		return invalid("transponders", "needs per_link, for an opaque network, or per_node")
	}
	return cmp.Or(
		between("transponders.per_link", valueOr(t.PerLink, 1), 1, most), between("transponders.per_node", valueOr(t.PerNode, 1), 1, most),
		between("transponders.wake", valueOr(t.Wake, 0), 0, events.Duration(state.MaxDuration)))
}

// equipped returns the scenario with its transponders in its network.
func (sc *Scenario) equipped() *Scenario {
	t, c := sc.Transponders, *sc
	if t == nil {
		return sc
	}
	c.Network = c.Network.WithPools(t.PerNode, t.PerLink)
	return &c
}

// settings returns the policy keys that the transponders stand for. A policy's own win over them.
func (t *Transponders) settings() events.Settings {
	settings := events.Settings{}
	if t != nil {
		settings["wake_spread"] = "exponential"
		if t.Wake != nil {
			settings["wake_time"] = events.Setting(time.Duration(*t.Wake).String())
		}
	}
	return settings
}

// putToSleep gives an empty network's pools their reserve, as setting the policy does on a server.
func putToSleep(s *state.Tx) {
	for i := range s.PoolCount() {
		if p := s.EditPool(i); p != nil {
			s.Settle(i, p, 0, false, 0, nil)
		}
	}
}

// Power is the mean draw.
type Power struct {
	// Watts is that of the transponders alone, regenerators too, and AllOnWatts the same with none asleep.
	Watts      float64 `json:"watts"`
	WattsCI95  float64 `json:"watts_ci95"`
	AllOnWatts float64 `json:"all_on_watts"`
	// TotalWatts has the amplifiers too.
	TotalWatts float64    `json:"total_watts"`
	TotalCI95  float64    `json:"total_watts_ci95"`
	Parts      PowerParts `json:"watts_by_kind"`
	// StandbyCI95 is the interval of Parts.StandbyAmplifiers.
	StandbyCI95 float64 `json:"standby_amplifiers_ci95"`
}

// PowerParts is the mean draw of each kind of equipment, in watts.
type PowerParts struct {
	// Transponders has all but the Regenerators, which are those between two segments of a service.
	Transponders float64 `json:"transponders"`
	Regenerators float64 `json:"regenerators"`
	// Amplifiers has all but those of standby links.
	Amplifiers        float64 `json:"amplifiers"`
	StandbyAmplifiers float64 `json:"standby_amplifiers"`
}

// energyUsed is the energy of some seconds.
type energyUsed struct {
	Joules  energy.Use
	Seconds float64
}

func (u *energyUsed) add(sign float64, joules energy.Use) {
	u.Joules = energy.Use{Actual: u.Joules.Actual.Plus(sign, joules.Actual), AllOn: u.Joules.AllOn.Plus(sign, joules.AllOn)}
}

func hasStandby(s *state.Reader) bool {
	return slices.ContainsFunc(s.Graph.Links, func(l events.Link) bool { return l.Standby })
}

// power returns nil where nothing sleeps or regenerates.
func (s sample) power(start *state.Reader) *Power {
	var sum energyUsed
	for _, t := range s {
		sum.add(+1, t.energy.Joules)
		sum.Seconds += t.energy.Seconds
	}
	if !start.CountsTransponders() && !hasStandby(start) && sum.Joules.Actual.Regenerators == 0 {
		return nil
	}
	ofTransponders := func(p energy.Parts) float64 { return p.Transponders + p.Regenerators }
	p := &Power{AllOnWatts: stats.Ratio(ofTransponders(sum.Joules.AllOn), sum.Seconds), Parts: PowerParts(energy.Parts{}.Plus(stats.Ratio(1, sum.Seconds), sum.Joules.Actual))}
	p.Watts, p.WattsCI95 = s.estimate(func(t *tally) (float64, float64) { return ofTransponders(t.energy.Joules.Actual), t.energy.Seconds })
	p.TotalWatts, p.TotalCI95 = s.estimate(func(t *tally) (float64, float64) { return t.energy.Joules.Actual.Total(), t.energy.Seconds })
	_, p.StandbyCI95 = s.estimate(func(t *tally) (float64, float64) { return t.energy.Joules.Actual.StandbyAmplifiers, t.energy.Seconds })
	// A draw that never changes should come out as itself, and not with the rounding of a long sum.
	for _, watts := range []*float64{
		&p.Watts, &p.WattsCI95, &p.AllOnWatts, &p.TotalWatts, &p.TotalCI95, &p.StandbyCI95,
		&p.Parts.Transponders, &p.Parts.Regenerators, &p.Parts.Amplifiers, &p.Parts.StandbyAmplifiers,
	} {
		*watts = math.Round(max(*watts, 0)*1e3) / 1e3
	}
	return p
}
