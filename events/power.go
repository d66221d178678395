package events

import (
	"fmt"
	"time"

	"flextwin/internal/words"
)

// PoolPlace is where a pool of transponders is: at a node, or in an opaque network at a link. A link
// has one at each end, and the two sleep and wake together; its numbers are those of each.
type PoolPlace struct {
	Node string `json:"node,omitempty"`
	LinkRef
}

// Nodes returns the node, or the link's two.
func (p PoolPlace) Nodes() []string {
	if p.Link != "" {
		return []string{p.A, p.B}
	}
	return []string{p.Node}
}

// Where returns the place in words.
func (p PoolPlace) Where() string {
	if p.Link != "" {
		return "each end of link " + p.Link
	}
	return p.Node
}

// PoolStates counts a pool's transponders by their power state.
type PoolStates struct {
	On     int `json:"on"`
	Idle   int `json:"idle"`
	Waking int `json:"waking"`
	Off    int `json:"off"`
}

// String returns the counts in words: "3 on, 1 idle, 0 waking, 4 off".
func (p PoolStates) String() string {
	return fmt.Sprintf("%d on, %d idle, %d waking, %d off", p.On, p.Idle, p.Waking, p.Off)
}

// TransponderSwitched takes transponders of one pool from one power state to another.
type TransponderSwitched struct {
	PoolPlace
	// From and To are on, idle, waking or off.
	From  string `json:"from"`
	To    string `json:"to"`
	Count int    `json:"count"`
	// Service is the one that has taken or freed them, if any.
	Service string `json:"service,omitempty"`
	// ReadyAt has the time at which each that starts to wake will be idle.
	ReadyAt []time.Time `json:"ready_at,omitempty"`
	// Pool is how the pool stands afterwards.
	Pool PoolStates `json:"pool"`
}

// ReserveAdvised sets the reserve that idle_reserve=auto stands for, from the traffic since the last.
type ReserveAdvised struct {
	Reserve int `json:"idle_reserve"`
	// Requests, Erlangs and HighPriority, a share, are what was offered.
	Requests     int     `json:"requests"`
	Erlangs      float64 `json:"erlangs"`
	HighPriority float64 `json:"high_priority"`
	// BlockingHigh is what the model predicts. Met is false if no reserve brings it within the target.
	BlockingHigh float64 `json:"blocking_high"`
	Met          bool    `json:"met"`
}

// EventType returns "transponder.switched".
func (*TransponderSwitched) EventType() string { return "transponder.switched" }

// EventType returns "reserve.advised".
func (*ReserveAdvised) EventType() string { return "reserve.advised" }

func (e *TransponderSwitched) summary() string {
	return fmt.Sprintf("%s at %s went from %s to %s", words.Count(e.Count, "transponder"), e.Where(), e.From, e.To)
}

func (e *ReserveAdvised) summary() string {
	text := fmt.Sprintf("idle reserve set to %d for %.3g Erlang", e.Reserve, e.Erlangs)
	if !e.Met {
		text += "; no reserve meets the target"
	}
	return text
}
