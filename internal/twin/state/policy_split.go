package state

import (
	"flextwin/events"
)

// SplitPolicy has the keys for split spectrum and multicast.
type SplitPolicy struct {
	Method SplitMethod
	// MaxParts is Hmax of Pagès 2014, and MaxRoutes his Lmax.
	MaxParts, MaxRoutes int
	// MinSlices and MaxSlices bound a part, guard included. Zero sets no bound.
	MinSlices, MaxSlices int
	// Alpha weighs few parts against few gaps.
	Alpha    float64
	Hardware SplitHardware
	// MaxFlows is how many parts a multi-flow transponder can send.
	MaxFlows int

	Multicast MulticastMethod
	// MaxTrees bounds the light-trees of one service. Zero sets no bound.
	MaxTrees int
}

// SplitMethod is a heuristic that serves a demand in parts, after Pagès 2014, chapter 4.
type SplitMethod uint8

// The methods.
const (
	FewestParts SplitMethod = iota // section 4.3.1
	HSSRSA                         // section 4.3.2
	HSSRSMLA                       // section 4.4
)

var splitWords = []string{"fewest", "h-ssrsa", "h-ssrsmla"}

// String returns the method's word in the policy.
func (m SplitMethod) String() string { return splitWords[m] }

// SplitHardware says what sends the parts of a service.
type SplitHardware uint8

// The kinds of hardware.
const (
	PerPart   SplitHardware = iota // a bandwidth-variable transponder for each part
	MultiFlow                      // one transponder for all
)

// MulticastMethod says how a service reaches several destinations.
type MulticastMethod uint8

// The methods.
const (
	LightTrees MulticastMethod = iota
	SeparateLightpaths
)

const maxParts = 64

func defaultSplitPolicy() SplitPolicy {
	return SplitPolicy{MaxParts: 1, MaxRoutes: 1, Alpha: 0.5, MaxFlows: 4}
}

func (p *SplitPolicy) keys() map[string]key {
	limit := func(field *int, most int) key { return optional(field, number(field, 1, most)) }
	return map[string]key{
		"max_parts":       number(&p.MaxParts, 1, maxParts),
		"split":           choice(&p.Method, splitWords...),
		"split_routes":    number(&p.MaxRoutes, 1, maxParts),
		"min_part_slices": limit(&p.MinSlices, events.MaxSlices),
		"max_part_slices": limit(&p.MaxSlices, events.MaxSlices),
		"split_hardware":  choice(&p.Hardware, "per-part", "multi-flow"),
		"max_flows":       number(&p.MaxFlows, 1, maxParts),
		"split_alpha":     factor(&p.Alpha, 0, 1),

		"multicast": choice(&p.Multicast, "trees", "separate"),
		"max_trees": limit(&p.MaxTrees, events.MaxNodes),
	}
}

// check reports keys that contradict one another.
func (p *SplitPolicy) check() error {
	if p.MaxSlices == 0 || p.MinSlices <= p.MaxSlices {
		return nil
	}
	problem := events.Invalidf("policy min_part_slices is %d, above max_part_slices of %d", p.MinSlices, p.MaxSlices)
	problem.Field = "min_part_slices"
	return problem
}
