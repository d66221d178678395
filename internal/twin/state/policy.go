package state

import (
	"maps"
	"slices"
	"strings"
	"sync"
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

// subjects lists all keys, in the order in which people read them.
func (p *Policy) subjects() []subject {
	return []subject{
		{"Placing", p.placingKeys()},
		{"Cuts and plans", p.planningKeys()},
		{"Compaction", p.compactionKeys()},
		{"Bookings", p.Bookings.keys()},
		{"Power", p.Power.keys()},
		{"Domains and regeneration", append(p.EnergyRouting.keys(), p.Broker.keys()...)},
		{"Function chains", p.Chains.keys()},
		{"Split spectrum", p.Split.keys()},
		{"Multicast and virtual networks", append(p.Split.multicastKeys(), p.VNets.keys()...)},
		{"IP layer", p.Packets.keys()},
	}
}

func (p *Policy) placingKeys() []key {
	return []key{
		{"k", "3", number(&p.K, 1, 100),
			"How many routes are tried"},
		{"order", "km", choice(&p.Order, "km", "hops"),
			"What makes a route shorter"},
		{"fit", "first", choice(&p.Fit, "first", "last", "best", "exact", "random"),
			"Which free slot is taken"},
		{"defrag", "none", choice(&p.Defrag, "none", "reallocate", "shift"),
			"How room is made for a request that would be blocked"},
		{"max_moves", "10", number(&p.MaxMoves, 0, 1000),
			"The most lightpaths that are moved for one request"},
		{"reach", "km", choice(&p.Reach, reachWords...),
			"What limits a mode"},
		{"gsnr_margin", "2", measure(&p.MarginDB, "dB", "a number of dB from 0 to 20", within(0, 20)),
			"The margin that a lightpath must have when it is placed"},
		{"gsnr_load", "full", choice(&p.Load, "full", "lit"),
			"Which channels make nonlinear noise"},
	}
}

func (p *Policy) planningKeys() []key {
	return []key{
		{"restoration", "on", choice(&p.Restoration, "off", "on"),
			"Whether what is cut is rerouted"},
		{"after_repair", "on", choice(&p.AfterRepair, "off", "on"),
			"Whether detours are undone after a repair"},
		{"orders", "8", number(&p.Orders, 1, 1000),
			"How many orders of the services are tried in a restoration, or after a repair"},
		{"restoration_mode", "auto", choice(&p.RestorationMode, "auto", "propose"),
			"Whether a restoration waits for a person"},
		{"after_repair_mode", "auto", choice(&p.AfterRepairMode, "auto", "propose"),
			"Whether the return after a repair waits for a person"},
		{"margin_mode", "auto", choice(&p.MarginMode, "auto", "propose"),
			"Whether a plan for lost margin waits for a person"},
		{"outside_mode", "auto", choice(&p.OutsideMode, "auto", "propose"),
			"Whether a plan from outside waits for a person"},
	}
}

func (p *Policy) compactionKeys() []key {
	return []key{
		{"compact_every", "off", period(&p.Compaction.Every),
			"How often compaction runs"},
		{"compact_after_refusal", "off", choice(&p.Compaction.AfterRefusal, "off", "on"),
			"Whether compaction runs after a refusal for lack of spectrum"},
		{"compact_fragmentation", "off", threshold(&p.Compaction.Fragmentation),
			"The fragmentation above which compaction runs"},
		{"compact_load", "off", threshold(&p.Compaction.Load),
			"The share of all slices in use above which compaction runs"},
		{"cooldown", "15m", period(&p.Compaction.Cooldown),
			"The least time between two compactions that are not scheduled"},
		{"compact_moves", "50", number(&p.Compaction.Moves, 1, 100_000),
			"The most moves in one compaction"},
		{"compact_mode", "auto", choice(&p.CompactMode, "auto", "propose"),
			"Whether a compaction waits for a person"},
	}
}

// DefaultPolicy is a branch's policy until it is set.
func DefaultPolicy() Policy { return defaultPolicy() }

var defaultPolicy = sync.OnceValue(func() (p Policy) {
	for name, k := range p.keys() {
		if !k.set(k.byDefault) {
			panic(k.refuse(name, k.byDefault))
		}
	}
	return p
})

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
