package events

import "cmp"

// The operations of a plan's steps, with the fields that each reads.
const (
	OpMove     = "move"     // Service, and Lightpaths: the new place of one
	OpRelease  = "release"  // Service: frees its lightpaths, and leaves it down
	OpLight    = "light"    // Service, and Lightpaths: a new one for a service that was released
	OpAdd      = "add"      // Request, Lightpaths
	OpRemove   = "remove"   // Service
	OpTopology = "topology" // Network
	OpPolicy   = "policy"   // Policy
)

// How a lightpath moves. The first two are hitless.
const (
	MakeBeforeBreak = "make-before-break" // the new place is lit while the old one still is
	PushPull        = "push-pull"         // the laser is swept there across free slices
	BreakBeforeMake = "break-before-make"
)

// How a plan ends.
const (
	Done    = "done"
	Undone  = "undone"  // a step failed, and all is as it was before
	Partial = "partial" // a step failed, and the rest stands
)

// Step is one change of a plan. The state is valid before and after each.
type Step struct {
	Op         string      `json:"op"`
	Service    string      `json:"service,omitempty"`
	Request    *Request    `json:"request,omitempty"`
	Lightpaths []Lightpath `json:"lightpaths,omitempty"`
	Network    *Network    `json:"network,omitempty"`
	Policy     Settings    `json:"policy,omitempty"`
}

// Unserved is a service that a planner could not help, and why.
type Unserved struct {
	Service string    `json:"service"`
	Reason  Reason    `json:"reason"`
	Tried   []Attempt `json:"tried,omitempty"`
}

// SubmitPlan asks for steps to be carried out in order. They are checked against the present
// state, and if one no longer fits, none is carried out.
type SubmitPlan struct {
	Planner string `json:"planner"`
	// Trigger is the event that the plan answers, if any.
	Trigger int64 `json:"trigger,omitempty"`
	// Seq is the state that the planner saw.
	Seq      int64      `json:"seq"`
	Steps    []Step     `json:"steps"`
	Unserved []Unserved `json:"unserved,omitempty"`
}

func (*SubmitPlan) CommandType() string { return "plan.submit" }

func (c *SubmitPlan) Validate() error {
	return cmp.Or(CheckName("planner", c.Planner),
		each("steps", c.Steps, "", func(s Step) (string, error) { return "", s.validate() }),
		each("unserved", c.Unserved, "service", func(u Unserved) (string, error) { return u.Service, u.validate() }))
}

func (u Unserved) validate() error {
	err := cmp.Or(CheckName("service", u.Service), CheckName("reason", string(u.Reason)))
	for _, a := range u.Tried {
		err = cmp.Or(err, CheckName("reason", string(a.Reason)), checkID("bottleneck", a.Bottleneck, maxLinkIDBytes))
		for _, node := range a.Route {
			err = cmp.Or(err, CheckName("route", node))
		}
	}
	return err
}

func (s Step) validate() error {
	switch s.Op {
	case OpMove, OpLight:
		if len(s.Lightpaths) != 1 {
			return invalidField("lightpaths", "a %s step takes one lightpath", s.Op)
		}
		return CheckName("service", s.Service)
	case OpRelease, OpRemove:
		return CheckName("service", s.Service)
	case OpAdd:
		if s.Request == nil || s.Request.ID == "" || len(s.Lightpaths) != 1 {
			return invalidField("request", "an add step takes a request with an id, and one lightpath")
		}
		return s.Request.Validate()
	case OpTopology:
		if s.Network == nil {
			return invalidField("network", "a topology step takes a network")
		}
		return s.Network.Validate()
	case OpPolicy:
		return (&SetPolicy{s.Policy}).Validate()
	}
	return invalidField("op", "op is %.80q; use move, release, light, add, remove, topology or policy", s.Op)
}
