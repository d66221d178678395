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

// limit is a bound that may be off.
func limit(field *int, most int) setting { return optional(field, number(field, 1, most)) }

func (p *SplitPolicy) keys() []key {
	return []key{
		{"max_parts", "1", number(&p.MaxParts, 1, maxParts),
			"Parts into which a service may be split"},
		{"split", "fewest", choice(&p.Method, splitWords...),
			"How the parts are found"},
		{"split_routes", "1", number(&p.MaxRoutes, 1, maxParts),
			"Routes over which h-ssrsmla may spread the parts"},
		{"split_alpha", "0.5", factor(&p.Alpha, 0, 1),
			"Whether h-ssrsa seeks few gaps (0) or few parts (1)"},
		{"min_part_slices", "off", limit(&p.MinSlices, events.MaxSlices),
			"The narrowest part of a split service, guard included"},
		{"max_part_slices", "off", limit(&p.MaxSlices, events.MaxSlices),
			"The widest part of a split service, guard included"},
		{"split_hardware", "per-part", choice(&p.Hardware, "per-part", "multi-flow"),
			"Whether each part takes a transponder of its own"},
		{"max_flows", "4", number(&p.MaxFlows, 1, maxParts),
			"Parts that one multi-flow transponder sends"},
	}
}

func (p *SplitPolicy) multicastKeys() []key {
	return []key{
		{"multicast", "trees", choice(&p.Multicast, "trees", "separate"),
			"Whether destinations share light-trees, or get a lightpath each"},
		{"max_trees", "off", limit(&p.MaxTrees, events.MaxNodes),
			"The most light-trees of one service"},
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
