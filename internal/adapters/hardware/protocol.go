// Package hardware is the protocol between the twin's driver and the devices: JSON over NATS.
// docs/hardware.md describes it for those who put real devices behind it.
package hardware

import (
	"time"

	"flextwin/events"
)

// The subjects that devices answer on, listen on and publish on. Names travel in the bodies.
const (
	AttachSubject = "flextwin.dev.attach" // Attach → Status
	StatusSubject = "flextwin.dev.status" // nothing → Status
	PlantSubject  = "flextwin.dev.plant"  // events.Network → Status
	TablesSubject = "flextwin.dev.tables" // TablesQuery → Tables
	FaultSubject  = "flextwin.dev.fault"  // Fault → Injected; emulated devices only

	DoSubject    = "flextwin.dev.do"    // Batch, to the devices
	DoneSubject  = "flextwin.dev.done"  // Results, from them
	AlarmSubject = "flextwin.dev.alarm" // Status, from them, whenever its alarms or losses change
)

// Attach makes a driver the only one that the devices obey. What is left of an earlier one's
// commands is dropped.
type Attach struct {
	Driver string `json:"driver"`
	// Speed is how many of the twin's seconds pass in one on the wall; at zero, devices take no time.
	Speed float64 `json:"speed"`
}

// Status is how the devices are.
type Status struct {
	// Boot is new whenever the program that speaks for the devices has started anew.
	Boot string `json:"boot"`
	// Fresh is set until they have been sent a plant.
	Fresh bool `json:"fresh"`
	// Losses grows whenever a device has lost entries, or can take again what it could not.
	Losses int `json:"losses"`
	// CommandMS is the longest that a command can take, on the wall.
	CommandMS float64 `json:"command_ms"`
	// Monitors is set if every degradation raises an alarm, so that one with no alarm has ended.
	Monitors bool `json:"monitors,omitempty"`
	// Silent lists the nodes that do not answer.
	Silent []string `json:"silent"`
	Alarms []Alarm  `json:"alarms"`
}

// The kinds of alarm.
const (
	LossOfLight       = "loss-of-light" // a line port gets nothing, not even the supervisory channel
	TransponderFailed = "transponder-failed"
	Degraded          = "degraded" // a span or an amplifier of the link is worse than designed
)

// Alarm is a condition that a node reports for as long as it lasts.
type Alarm struct {
	Kind  string    `json:"kind"`
	Node  string    `json:"node"`
	Link  string    `json:"link,omitempty"`
	Since time.Time `json:"since"`
	events.Degradation
}

// Batch is commands that do not depend on one another.
type Batch struct {
	Driver string `json:"driver"`
	// WithinMS is how long the driver waits. After that, no more of a command may be carried out.
	WithinMS float64   `json:"within_ms"`
	Commands []Command `json:"commands"`
}

// Command is stages that run one after another, up to the first in which an operation fails.
// The operations of one stage run at the same time. To repeat a command does no harm.
type Command struct {
	ID int64 `json:"id"`
	// Service is the one whose light the result tells of.
	Service string `json:"service,omitempty"`
	// Needs lists the lightpaths that must all be received for the service to have light, once the
	// command has set its carriers. If it is empty any one will do, and if it is absent that stays as it was.
	Needs  *[]string `json:"needs,omitempty"`
	Stages [][]Op    `json:"stages"`
}

// The operations.
const (
	Set    = "set"    // put an entry into its node's table, unless it is there
	Clear  = "clear"  // take it out, if it is there
	Sweep  = "sweep"  // move a lightpath's carrier to the entry's slot without putting it out
	Cut    = "cut"    // cut an emulated link; real devices do nothing
	Splice = "splice" // make it whole again
	// Degrade makes a part of an emulated link so much worse than designed; with no part, it mends all.
	Degrade = "degrade"
	Power   = "power" // put a pool's transponders into so many of each power state
	Boot    = "boot"  // wait for one of a pool's transponders, which was off, to be ready for a carrier
)

// Op is one operation on one device.
type Op struct {
	Op    string `json:"op"`
	Entry Entry  `json:"entry,omitzero"`
	Link  string `json:"link,omitempty"`
	Pool  *Pool  `json:"pool,omitempty"`
	events.Degradation
}

// Node returns the node that carries the operation out, if it is one.
func (o *Op) Node() string {
	if o.Pool != nil {
		return o.Pool.Node
	}
	return o.Entry.Node
}

// Pool is a node's transponders, or in an opaque network those that it has for one link.
type Pool struct {
	Node string `json:"node"`
	Link string `json:"link,omitempty"`
	events.PoolStates
}

// Name tells the pool from the node's others.
func (p *Pool) Name() string {
	if p.Link == "" {
		return "pool"
	}
	return "pool for link " + p.Link
}

// Results answers commands, of any batches and in any order.
type Results struct {
	Driver  string   `json:"driver"`
	Results []Result `json:"results"`
}

// Result answers a command. It was carried out in full if there are no failures.
type Result struct {
	ID       int64     `json:"id"`
	Failures []Failure `json:"failures,omitempty"`
	// LostAt is when the service lost its light, if it had none at some moment of the command.
	LostAt time.Time `json:"lost_at,omitzero"`
	// LitAt is when the command gave it light, if it did.
	LitAt time.Time `json:"lit_at,omitzero"`
}

// The reasons for a failure.
const (
	Collision     = "collision"
	NoTransponder = "no-transponder"
	Unreachable   = "unreachable"
	Refused       = "refused" // for any other cause
)

// Failure is an operation that was not carried out.
type Failure struct {
	Node   string `json:"node"`
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

// TablesQuery asks for one node's tables, or for all.
type TablesQuery struct {
	Node string `json:"node,omitempty"`
	// Measure also asks the receivers for their GSNR.
	Measure bool `json:"measure,omitempty"`
}

// Tables is what the devices hold.
type Tables struct {
	Nodes []NodeTable `json:"nodes"`
	Links []LinkTable `json:"links"`
}

// NodeTable is a ROADM with its transponders.
type NodeTable struct {
	Name   string `json:"name"`
	Silent bool   `json:"silent,omitempty"`
	// Transponders is how many there are, failed ones too; nil means that they never run out.
	Transponders       *int    `json:"transponders,omitempty"`
	FailedTransponders int     `json:"failed_transponders"`
	Entries            []Entry `json:"entries"`
	// Receivers has one for each carrier that receives.
	Receivers []Receiver `json:"receivers"`
	// Pools has those in which transponders can sleep.
	Pools []Pool `json:"pools,omitempty"`
}

// Receiver is what a transponder measures.
type Receiver struct {
	Lightpath  string `json:"lightpath"`
	FirstSlice int    `json:"first_slice"`
	Lit        bool   `json:"lit"`
	// GSNRDB is in 0.1 nm. It is there if the receiver has light, and was asked to measure.
	GSNRDB *float64 `json:"gsnr_db,omitempty"`
}

// LinkTable is a pair of amplified fibres.
type LinkTable struct {
	events.LinkRef
	// Amplifiers counts those along each fibre, the booster too.
	Amplifiers int  `json:"amplifiers"`
	Cut        bool `json:"cut"`
}
