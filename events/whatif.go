package events

import (
	"cmp"
	"time"
)

// ReplayWhatIf decides the requests, removals, cuts and repairs of the branch that it is sent
// to once more, on a new branch and under other conditions.
type ReplayWhatIf struct {
	Name string `json:"name"`
	// Since is the first event or time to decide again; what came before stays as it was.
	Since Point `json:"since,omitempty"`
	// Set wins over the changes of policy that are on record.
	Set      Settings `json:"set,omitempty"`
	AddLinks []Link   `json:"add_links,omitempty"`
	// RemoveLinks names each by its id, or by its two ends joined by a comma.
	RemoveLinks []string `json:"remove_links,omitempty"`
	// Slices gives every fibre that many.
	Slices int `json:"slices,omitempty"`
	// Scale multiplies each request's rate, or its width, which is rounded up.
	Scale float64 `json:"scale,omitempty"`
}

// PromoteBranch brings what a child has changed since its fork into the branch that it is sent to.
type PromoteBranch struct {
	Name   string `json:"name"`
	DryRun bool   `json:"dry_run,omitempty"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// UndoPlan takes back what a plan did, by a new plan.
type UndoPlan struct {
	// Plan is its id, as in PlanResult.
	Plan   int64 `json:"plan"`
	DryRun bool  `json:"dry_run,omitempty"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// CommandType returns "whatif.replay".
func (*ReplayWhatIf) CommandType() string { return "whatif.replay" }

// CommandType returns "branch.promote".
func (*PromoteBranch) CommandType() string { return "branch.promote" }

// CommandType returns "plan.undo".
func (*UndoPlan) CommandType() string { return "plan.undo" }

// Validate implements [Command].
func (c *ReplayWhatIf) Validate() error {
	return cmp.Or(CheckBranchName(c.Name), between("slices", c.Slices, 0, MaxSlices), between("scale", c.Scale, 0, 1000),
		each("add_links", c.AddLinks, "id", func(l Link) (string, error) { return l.ID, l.validate(Grid{Slices: MaxSlices}) }))
}

// Validate implements [Command].
func (c *PromoteBranch) Validate() error { return CheckBranchName(c.Name) }

// Validate implements [Command].
func (c *UndoPlan) Validate() error {
	if c.Plan < 1 {
		return invalidField("plan", "name the plan by its id, the sequence number of its plan.proposed or plan.started")
	}
	return nil
}

// MergeResult answers PromoteBranch and UndoPlan.
type MergeResult struct {
	Ack
	// Plan is the sequence number of its plan.started; zero if it was a dry run or had no steps.
	Plan   int64  `json:"plan"`
	DryRun bool   `json:"dry_run"`
	Steps  []Step `json:"steps"`
	Preview
}

// WhatIfResult answers ReplayWhatIf with both worlds, from Since on.
type WhatIfResult struct {
	Ack
	Branch string `json:"branch"`
	Actual World  `json:"actual"`
	WhatIf World  `json:"whatif"`
	// Audit has what the audit counts in each world. Unlike a World's SecondsDown, that includes the
	// time that planners and devices took, and only the actual world can have devices.
	Audit AuditTotals `json:"audit"`
	// SameState is set if the two end in the same state.
	SameState bool `json:"same_state"`
	// Parting is the first decision in which they differ.
	Parting *Parting `json:"parting,omitempty"`
	// Drawn counts the requests that were refused in reality, accepted here, and given one of
	// the history's holding times because they had neither a removal nor a duration.
	Drawn int `json:"drawn"`
	// Differing counts the services whose fate differs, and Fates lists up to 10,000 of them.
	Differing int    `json:"differing"`
	Fates     []Fate `json:"fates"`
}

// World is what came of a history.
type World struct {
	Tally
	// RefusedGbps and RefusedSlices add up the refused requests of each kind.
	RefusedGbps     float64 `json:"refused_gbps"`
	RefusedSlices   int     `json:"refused_slices"`
	SecondsDown     float64 `json:"seconds_down"`
	LightpathsMoved int     `json:"lightpaths_moved"`
	// SpectrumUsed is the share of all fibres' slices that was held, averaged over time.
	SpectrumUsed float64 `json:"spectrum_used"`
	// KWh is what transponders and amplifiers drew, and AllOnKWh what they would have with none asleep.
	KWh      float64 `json:"kwh"`
	AllOnKWh float64 `json:"all_on_kwh"`
	// IPLostGb is the traffic that the IP layer lost, by the rates that were recorded.
	IPLostGb float64 `json:"ip_lost_gb"`
	// The rest is as of the end.
	Services     int    `json:"services"`
	ServicesDown int    `json:"services_down"`
	SlicesHeld   int    `json:"slices_held"`
	Hash         string `json:"hash"`
}

// AuditTotals is the audit of a what-if's two worlds.
type AuditTotals struct {
	Actual Downtime `json:"actual"`
	WhatIf Downtime `json:"whatif"`
}

// Downtime is for how long services were down or had less than their rates, added up.
type Downtime struct {
	SecondsDown     float64 `json:"seconds_down"`
	SecondsSqueezed float64 `json:"seconds_squeezed"`
}

// Parting is where two worlds part.
type Parting struct {
	// Seq is the event in the actual history.
	Seq    int64     `json:"seq"`
	Time   time.Time `json:"time"`
	Actor  string    `json:"actor"`
	Actual string    `json:"actual"`
	WhatIf string    `json:"whatif"`
}

// Fate is how one service fared in both worlds.
type Fate struct {
	Service string `json:"service"`
	// Actual and WhatIf are "accepted", "refused", or "dropped" with a link that was taken away.
	Actual            string  `json:"actual"`
	WhatIf            string  `json:"whatif"`
	ActualSecondsDown float64 `json:"actual_seconds_down"`
	WhatIfSecondsDown float64 `json:"whatif_seconds_down"`
}
