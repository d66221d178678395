package events

// Preview is what a change costs the services, with a token that stands for that very change.
type Preview struct {
	// Token may be given as the Expect of the command, which is then refused unless it still has the
	// steps and the losses that were previewed.
	Token string `json:"preview,omitempty"`
	// Losses has an entry for each service that goes dark or loses anything, the worst first.
	Losses []Loss `json:"losses,omitzero"`
}

// The values of Loss.Impact, the worst first.
const (
	ImpactRemoved     = "removed"
	ImpactDown        = "down"        // it stays, and has no light
	ImpactSqueezed    = "squeezed"    // it gets less than it did, and than it asks for
	ImpactReduced     = "reduced"     // it gets all that it asks for, and that is less than before
	ImpactBrief       = "brief"       // it loses light while the steps are carried out, and no longer
	ImpactUnprotected = "unprotected" // it has no standby left
	ImpactCancelled   = "cancelled"   // it was booked for later
	ImpactRescheduled = "rescheduled" // it is booked, and loses some of the time that it had
)

// Loss is what a change takes from one service.
type Loss struct {
	Service string `json:"service"`
	// Impact is the worst that befalls it. Detail tells all of it in words, after the service's id.
	Impact string `json:"impact"`
	Detail string `json:"detail"`
	// BeforeGbps and AfterGbps are the rates that it is served, or booked for. A service that was
	// asked for in slices has BeforeSlices and AfterSlices instead.
	BeforeGbps   float64 `json:"before_gbps"`
	AfterGbps    float64 `json:"after_gbps"`
	LostGbps     float64 `json:"lost_gbps"`
	BeforeSlices int     `json:"before_slices,omitempty"`
	AfterSlices  int     `json:"after_slices,omitempty"`
	// Destinations lists those of a multicast service that lose their light while others keep it.
	Destinations []string `json:"destinations,omitempty"`
	// Interrupted is set where it has less light on the way than at the end, as in a break-before-make move.
	Interrupted bool `json:"interrupted,omitempty"`
	// Unprotected is set where it had a standby with light, and goes on without.
	Unprotected bool `json:"unprotected,omitempty"`
}
