package events

import (
	"cmp"
	"fmt"
	"time"

	"flextwin/internal/words"
)

// HardwareConfirmed records that the devices have carried out events.
type HardwareConfirmed struct {
	// Through is the event up to which all is done, and Also lists later ones that are.
	Through int64   `json:"through"`
	Also    []int64 `json:"also,omitempty"`
}

// HardwareFaulted records that a device failed at the work of the event that is its cause.
type HardwareFaulted struct {
	Device  string `json:"device"`
	Service string `json:"service,omitempty"`
	Detail  string `json:"detail"`
	// Attempt counts from 1, and GaveUp is set on the last.
	Attempt    int       `json:"attempt"`
	GaveUp     bool      `json:"gave_up,omitempty"`
	ObservedAt time.Time `json:"observed_at"`
}

// DriftMended records that devices were found to differ from the twin, and brought into line.
type DriftMended struct {
	// Count is how many differences there were, and Differences tells of the first of them.
	Count       int       `json:"count"`
	Differences []string  `json:"differences"`
	ObservedAt  time.Time `json:"observed_at"`
}

// ReportHardware is the driver's word on what the devices have done.
type ReportHardware struct {
	// Rollback takes back a plan that has failed, which is its trigger. It needs no approval. If it
	// no longer fits, the report is refused.
	Rollback *SubmitPlan               `json:"rollback,omitempty"`
	Faults   []Caused[HardwareFaulted] `json:"faults,omitempty"`
	// Unlit lists lightpaths that the devices could not light. One that still lies there is
	// released, even if it is pinned.
	Unlit     []Caused[LightpathReleased] `json:"unlit,omitempty"`
	Plans     []Caused[PlanCompleted]     `json:"plans,omitempty"`
	Drift     *DriftMended                `json:"drift,omitempty"`
	Confirmed *HardwareConfirmed          `json:"confirmed,omitempty"`
}

// Caused is a payload with the event that it follows from.
type Caused[T any] struct {
	Cause int64 `json:"cause"`
	Data  T     `json:"data"`
}

// EventType returns "hardware.confirmed".
func (*HardwareConfirmed) EventType() string { return "hardware.confirmed" }

// EventType returns "hardware.faulted".
func (*HardwareFaulted) EventType() string { return "hardware.faulted" }

// EventType returns "drift.mended".
func (*DriftMended) EventType() string { return "drift.mended" }

// CommandType returns "hardware.report".
func (*ReportHardware) CommandType() string { return "hardware.report" }

// IsEmpty reports whether there is nothing to tell.
func (c *ReportHardware) IsEmpty() bool {
	return len(c.Faults)+len(c.Unlit)+len(c.Plans) == 0 && c.Rollback == nil && c.Drift == nil && c.Confirmed == nil
}

// Validate implements [Command].
func (c *ReportHardware) Validate() (err error) {
	if c.IsEmpty() {
		return Invalidf("the report is empty")
	}
	if rest := *c; c.Rollback != nil {
		rest.Rollback = nil
		if !rest.IsEmpty() {
			return invalidField("rollback", "a rollback is a report of its own")
		}
		return c.Rollback.Validate()
	}
	for _, f := range c.Faults {
		err = cmp.Or(err, checkID("service", f.Data.Service, maxNameBytes))
	}
	for _, p := range c.Plans {
		if o := p.Data.Outcome; o != Done && o != Undone && o != Partial {
			return invalidField("outcome", "outcome is %.80q; use done, undone or partial", o)
		}
	}
	return err
}

func (e *HardwareConfirmed) summary() string {
	return fmt.Sprintf("the devices have carried out all up to event %d", e.Through)
}

func (e *HardwareFaulted) summary() string {
	text := fmt.Sprintf("%s failed at try %d: %s", e.Device, e.Attempt, e.Detail)
	if e.GaveUp {
		text += "; given up"
	}
	return text
}

func (e *DriftMended) summary() string {
	return words.Count(e.Count, "difference") + " between the devices and the twin mended"
}

func (e *PlanCompleted) summary() string {
	switch e.Outcome {
	case Undone:
		return "was undone: " + e.Detail
	case Partial:
		return "ended in part: " + e.Detail
	}
	return "completed"
}
