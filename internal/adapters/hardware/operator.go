package hardware

import (
	"slices"
	"strings"
	"time"

	"flextwin/events"
)

// The subjects on which the driver answers an operator's requests, from whichever server took them.
const (
	DriftSubject   = "flextwin.driver.drift"   // DriftQuery → Drift
	InspectSubject = "flextwin.driver.inspect" // TablesQuery → Inspection
	InjectSubject  = "flextwin.driver.inject"  // Injection → Injected
)

// The kinds of fault that emulated devices can be given, with the fields that each reads.
const (
	CutFibre          = "cut"                // the link
	SpliceFibre       = "splice"             // the link
	DegradePart       = "degrade"            // the link, DB, and Part and Number unless it is the first span
	MendPart          = "mend"               // the link, and Part and Number unless it is all of them
	FailNode          = "fail-node"          // Node
	RepairNode        = "repair-node"        // Node; it comes back empty
	FailTransponder   = "fail-transponder"   // Node, and Service if it is to be one in use
	RepairTransponder = "repair-transponder" // Node
	RestartEmpty      = "restart"            // Node, or none for all
	RefuseCommands    = "refuse"             // Count, and Node or none for any
	LoseCommands      = "lose"               // the same
	DelayCommands     = "delay"              // the same, and Delay
	DropEntry         = "drop-entry"         // Node, Service: its cross-connects there are gone
	AddEntry          = "add-entry"          // Node, the link, FirstSlice, Slices: a stray cross-connect
)

var faultKinds = []string{
	CutFibre, SpliceFibre, DegradePart, MendPart, FailNode, RepairNode, FailTransponder, RepairTransponder,
	RestartEmpty, RefuseCommands, LoseCommands, DelayCommands, DropEntry, AddEntry,
}

// Fault is something that goes wrong on emulated devices, or is put right, without the twin being told.
type Fault struct {
	Kind string `json:"kind"`
	Node string `json:"node,omitempty"`
	events.LinkRef
	events.Degradation
	Service string `json:"service,omitempty"`
	// Count is how many of the next commands are hit. It replaces what is left of an earlier
	// fault of the same kind and node, so zero ends one; nil is one.
	Count *int `json:"count,omitempty"`
	// Delay is on the wall.
	Delay      events.Duration `json:"delay,omitempty"`
	FirstSlice int             `json:"first_slice,omitempty"`
	Slices     int             `json:"slices,omitempty"`
}

// Validate reports what is wrong with a fault on any plant.
func (f *Fault) Validate() error {
	is := func(kinds ...string) bool { return slices.Contains(kinds, f.Kind) }
	switch {
	case !is(faultKinds...):
		return events.Invalidf("kind is %.80q; use one of %s", f.Kind, strings.Join(faultKinds, ", "))
	case f.Node == "" && is(FailNode, RepairNode, FailTransponder, RepairTransponder, DropEntry, AddEntry):
		return events.Invalidf("%s needs a node", f.Kind)
	case f.Service == "" && is(DropEntry):
		return events.Invalidf("%s needs a service", f.Kind)
	case f.Count != nil && *f.Count < 0:
		return events.Invalidf("count is %d; it cannot be below zero", *f.Count)
	case is(DelayCommands) && (f.Delay <= 0 || f.Delay > events.Duration(time.Hour)):
		return events.Invalidf("delay is %s; it must be above zero and at most 1h", f.Delay)
	case is(DegradePart):
		return (&events.DegradeLink{LinkRef: f.LinkRef, Degradation: f.Degradation}).Validate()
	case is(MendPart):
		return (&events.MendLink{LinkRef: f.LinkRef, Degradation: f.Degradation}).Validate()
	case is(CutFibre, SpliceFibre, AddEntry):
		return f.LinkRef.Validate()
	}
	return nil
}

// Injection asks the driver to pass a fault on.
type Injection struct {
	Fault Fault `json:"fault"`
	// Wait holds the reply back until the twin has dealt with the alarms that the fault raises.
	Wait bool `json:"wait"`
}

// Injected says what a fault did.
type Injected struct {
	Detail string `json:"detail"`
}

// Inspection is all that the devices tell of themselves.
type Inspection struct {
	Tables
	Alarms []Alarm `json:"alarms"`
}

// DriftQuery asks where the devices and the twin differ.
type DriftQuery struct {
	Fix bool `json:"fix"`
}

// Drift is how the devices differed from main at one event.
type Drift struct {
	Seq         int64        `json:"seq"`
	Differences []Difference `json:"differences"`
	// Mended counts the differences that were put right.
	Mended int `json:"mended"`
}

// The kinds of difference.
const (
	Missing = "missing" // the twin has an entry that the node lacks
	Stray   = "stray"   // the node has one that the twin does not know
	Silent  = "silent"  // the node does not answer, so there is no telling
	Powered = "power"   // other transponders sleep than the twin says
)

// Difference is one thing in which a node differs from the twin.
type Difference struct {
	Kind  string `json:"kind"`
	Node  string `json:"node"`
	Entry Entry  `json:"entry,omitzero"`
	// Pool is how the twin has it.
	Pool   *Pool  `json:"pool,omitempty"`
	Detail string `json:"detail"`
}
