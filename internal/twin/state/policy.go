package state

import (
	"maps"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Policy is how a branch decides.
type Policy struct {
	K      int
	Order  topology.Order
	Fit    spectrum.Fit
	Defrag Defrag
	// MaxMoves bounds the lightpaths that are moved for one request.
	MaxMoves int

	Reach Reach
	// Load and MarginDB count only where reach goes by GSNR.
	Load     Load
	MarginDB float64

	Restoration, AfterRepair Switch
	// Orders is how many orders of the services those two planners try.
	Orders     int
	Compaction Compaction
	// OutsideMode is the mode of every planner that is not built in.
	RestorationMode, AfterRepairMode, CompactMode, MarginMode, OutsideMode Autonomy

	Bookings      BookingPolicy
	Power         PowerPolicy
	Broker        BrokerPolicy
	Chains        ChainsPolicy
	EnergyRouting EnergyRoutingPolicy
	Split         SplitPolicy
	VNets         VNetsPolicy
	Packets       PacketsPolicy
}

// Compaction says when the whole network is defragmented. A trigger that is zero is off.
type Compaction struct {
	Moves               int
	AfterRefusal        Switch
	Fragmentation, Load float64
	Every               time.Duration
	// Cooldown is the least time from one trigger to the next that is not on the schedule.
	Cooldown time.Duration
}

// IsTriggered reports whether anything but a person sets the planner off.
func (c *Compaction) IsTriggered() bool {
	return c.AfterRefusal == On || c.Fragmentation > 0 || c.Load > 0 || c.Every > 0
}

// Autonomy says whether a planner's plans are carried out at once, or wait for a person.
type Autonomy uint8

// The modes.
const (
	Auto Autonomy = iota
	Propose
)

// Defrag is how room is made for a request that would be blocked.
type Defrag uint8

// The ways to make room.
const (
	NoDefrag Defrag = iota
	Reallocate
	Shift
)

// Reach says what limits a mode.
type Reach uint8

// The kinds of reach.
const (
	ByKM Reach = iota
	ByGSNR
)

var reachWords = []string{"km", "gsnr"}

// Load says which channels a lightpath's nonlinear noise is taken to come from.
type Load uint8

// The loads.
const (
	FullLoad Load = iota
	LitLoad
)

// Switch is a policy value that is on or off.
type Switch uint8

// The positions of a Switch.
const (
	Off Switch = iota
	On
)

// DefaultPolicy is a branch's policy until it is set.
func DefaultPolicy() Policy {
	return Policy{
		K: 3, MaxMoves: 10, MarginDB: 2, Restoration: On, AfterRepair: On, Orders: 8, Compaction: Compaction{Moves: 50, Cooldown: 15 * time.Minute},
		Bookings: defaultBookingPolicy(),
		Power:    defaultPowerPolicy(),
		Broker:   defaultBrokerPolicy(),
		Chains:   defaultChainsPolicy(),
		Split:    defaultSplitPolicy(),
		Packets:  defaultPacketsPolicy(),
	}
}

// keys ties each policy key to its field.
func (p *Policy) keys() map[string]key {
	keys := map[string]key{
		"k":            number(&p.K, 1, 100),
		"order":        choice(&p.Order, "km", "hops"),
		"fit":          choice(&p.Fit, "first", "last", "best", "exact", "random"),
		"restoration":  choice(&p.Restoration, "off", "on"),
		"defrag":       choice(&p.Defrag, "none", "reallocate", "shift"),
		"max_moves":    number(&p.MaxMoves, 0, 1000),
		"after_repair": choice(&p.AfterRepair, "off", "on"),
		"orders":       number(&p.Orders, 1, 1000),

		"reach":       choice(&p.Reach, reachWords...),
		"gsnr_load":   choice(&p.Load, "full", "lit"),
		"gsnr_margin": measure(&p.MarginDB, "dB", "a number of dB from 0 to 20", within(0, 20)),

		"compact_moves":         number(&p.Compaction.Moves, 1, 100_000),
		"compact_after_refusal": choice(&p.Compaction.AfterRefusal, "off", "on"),
		"compact_fragmentation": threshold(&p.Compaction.Fragmentation),
		"compact_load":          threshold(&p.Compaction.Load),
		"compact_every":         period(&p.Compaction.Every),
		"cooldown":              period(&p.Compaction.Cooldown),

		"restoration_mode":  choice(&p.RestorationMode, "auto", "propose"),
		"after_repair_mode": choice(&p.AfterRepairMode, "auto", "propose"),
		"compact_mode":      choice(&p.CompactMode, "auto", "propose"),
		"margin_mode":       choice(&p.MarginMode, "auto", "propose"),
		"outside_mode":      choice(&p.OutsideMode, "auto", "propose"),
	}
	for _, more := range []map[string]key{
		p.Bookings.keys(), p.Power.keys(), p.Broker.keys(), p.Chains.keys(), p.EnergyRouting.keys(), p.Split.keys(), p.VNets.keys(), p.Packets.keys(),
	} {
		maps.Copy(keys, more)
	}
	return keys
}

// With returns the policy with some keys changed. The Field of an error is the key at fault.
func (p Policy) With(changes events.Settings) (Policy, error) {
	form, _ := policyForms.Get().(*policyForm)
	defer policyForms.Put(form)
	form.policy = p
	keys := form.keys
	for _, name := range changes.Keys() {
		var problem *events.Problem
		if k, known := keys[name]; !known {
			names := slices.Sorted(maps.Keys(keys))
			problem = events.Invalidf("unknown policy key %.80q (there are %s)%s", name, strings.Join(names, ", "), words.Suggest(name, names))
		} else if !k.set(string(changes[name])) {
			problem = k.refuse(name, string(changes[name]))
		}
		if problem != nil {
			problem.Field = name
			return Policy{}, problem
		}
	}
	return form.policy, form.policy.Split.check()
}

// Settings returns every key with its value.
func (p Policy) Settings() events.Settings {
	all := events.Settings{}
	for name, k := range p.keys() {
		all[name] = events.Setting(k.value)
	}
	return all
}
