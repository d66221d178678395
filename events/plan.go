package events

import (
	"cmp"
	"fmt"

	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// The operations of a plan's steps, with the fields that each reads.
const (
	OpMove    = "move"    // Service, Method, and Lightpaths: the new place of one, by its id if there are two
	OpRelease = "release" // Service: frees its lightpaths, and leaves it down
	OpLight   = "light"   // Service, and Lightpaths: those that it lacks
	OpAdd     = "add"     // Request, Lightpaths, Shape, Claims
	OpResize  = "resize"  // Service, Gbps or Slices, and Lightpaths: the new places of any that change
	// OpRearrange reads Service; Lightpaths, Shape and Claims, which are all that it holds afterwards;
	// and Request, if its size or destinations change.
	OpRearrange  = "rearrange"
	OpRemove     = "remove"     // Service
	OpTopology   = "topology"   // Network
	OpPolicy     = "policy"     // Policy
	OpMapping    = "mapping"    // Mapping
	OpReschedule = "reschedule" // Moves
	OpIP         = "ip"         // IP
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
	Shape      string      `json:"shape,omitempty"`
	Claims     []Claim     `json:"claims,omitempty"`
	// Booking takes the place of Lightpaths where a step adds a request for later.
	Booking *Booking      `json:"booking,omitempty"`
	Moves   []BookingMove `json:"moves,omitempty"`
	IP      *IPChanged    `json:"ip,omitempty"`
	// Notes tells, for the record, how the place was found.
	Notes []string `json:"notes,omitempty"`
	// From is where the planner believes the lightpath to be. If it is not, the plan is stale.
	From *Lightpath `json:"from,omitempty"`
	// Method is how to move. Without one the kernel takes a hitless one where it can.
	Method  string          `json:"method,omitempty"`
	Gbps    float64         `json:"gbps,omitempty"`
	Slices  int             `json:"slices,omitempty"`
	Network *Network        `json:"network,omitempty"`
	Policy  Settings        `json:"policy,omitempty"`
	Mapping []DomainMapping `json:"mapping,omitempty"`
}

// String returns the step in words.
func (s Step) String() string {
	switch s.Op {
	case OpMove:
		if s.From != nil {
			return fmt.Sprintf("move %s from %s to %s", s.Service, s.From, words.PlacesText(s.Lightpaths))
		}
		return fmt.Sprintf("move %s to %s", s.Service, words.PlacesText(s.Lightpaths))
	case OpLight:
		return fmt.Sprintf("light %s on %s", s.Service, words.PlacesText(s.Lightpaths))
	case OpIP:
		return s.IP.Detail
	case OpReschedule:
		return (&BookingsMoved{s.Moves}).summary()
	case OpAdd:
		if s.Booking != nil {
			return fmt.Sprintf("book %s (%s) on %s", s.Request.ID, s.Request.SizeText(), s.Booking)
		}
		return fmt.Sprintf("add %s (%s) on %s", s.Request.ID, s.Request.SizeText(), words.PlacesText(s.Lightpaths))
	case OpRearrange:
		return fmt.Sprintf("rearrange %s onto %s", s.Service, words.PlacesText(s.Lightpaths))
	case OpResize:
		return fmt.Sprintf("resize %s to %s", s.Service, words.SizeText(s.Gbps, s.Slices))
	case OpTopology:
		return "change the network"
	case OpMapping:
		return (&MappingSet{s.Mapping}).summary()
	case OpPolicy:
		return "set policy " + s.Policy.String()
	}
	return s.Op + " " + s.Service
}

// Fragmentation is what a plan does to the share of a fibre's free slices that lie outside its
// widest gap, as the mean over all fibres.
type Fragmentation struct {
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Unserved is a service that a planner could not help, and why.
type Unserved struct {
	Service string    `json:"service"`
	Reason  Reason    `json:"reason"`
	Tried   []Attempt `json:"tried,omitempty"`
	// Detail says what Tried cannot.
	Detail string `json:"detail,omitempty"`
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
	// Propose leaves the plan for a person to approve, whatever the planner's mode.
	Propose bool `json:"propose,omitempty"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// CommandType returns "plan.submit".
func (*SubmitPlan) CommandType() string { return "plan.submit" }

// Validate implements [Command].
func (c *SubmitPlan) Validate() error {
	if len(c.Steps) > limits.Steps {
		return invalidField("steps", "%d steps are too many: the limit of a plan is %d", len(c.Steps), limits.Steps)
	}
	return cmp.Or(CheckName("planner", c.Planner),
		each("steps", c.Steps, "", func(s Step) (string, error) { return "", s.validate() }),
		each("unserved", c.Unserved, "service", func(u Unserved) (string, error) { return u.Service, u.validate() }))
}

func (u Unserved) validate() error {
	err := cmp.Or(CheckName("service", u.Service), CheckName("reason", string(u.Reason)), checkText("detail", u.Detail))
	for _, a := range u.Tried {
		err = cmp.Or(err, CheckName("reason", string(a.Reason)), checkID("bottleneck", a.Bottleneck, maxLinkIDBytes))
		for _, node := range a.Route {
			err = cmp.Or(err, CheckName("route", node))
		}
	}
	return err
}

func (s Step) validate() error {
	if m := s.Method; m != "" && m != MakeBeforeBreak && m != PushPull && m != BreakBeforeMake {
		return invalidField("method", "method is %.80q; use make-before-break, push-pull or break-before-make", m)
	}
	if err := checkText("notes", s.Notes...); err != nil {
		return err
	}
	switch s.Op {
	case OpMove:
		if len(s.Lightpaths) != 1 {
			return invalidField("lightpaths", "a move step takes one lightpath")
		}
		return CheckName("service", s.Service)
	case OpLight:
		if len(s.Lightpaths) == 0 {
			return invalidField("lightpaths", "a light step takes a lightpath")
		}
		return CheckName("service", s.Service)
	case OpRearrange:
		if len(s.Lightpaths) == 0 {
			return invalidField("lightpaths", "a rearrange step takes all the service's lightpaths")
		}
		if s.Request != nil {
			return cmp.Or(CheckName("service", s.Service), s.Request.Validate())
		}
		return CheckName("service", s.Service)
	case OpResize:
		return cmp.Or(CheckName("service", s.Service), checkSize(s.Gbps, s.Slices))
	case OpRelease, OpRemove:
		return CheckName("service", s.Service)
	case OpIP:
		return s.IP.validate()
	case OpReschedule:
		if len(s.Moves) == 0 {
			return invalidField("moves", "a reschedule step takes the moves of some bookings")
		}
		return each("moves", s.Moves, "service", func(m BookingMove) (string, error) { return m.Service, CheckName("service", m.Service) })
	case OpAdd:
		if s.Request == nil || s.Request.ID == "" || len(s.Lightpaths) == 0 && s.Booking == nil {
			return invalidField("request", "an add step takes a request with an id, and its lightpaths")
		}
		return s.Request.Validate()
	case OpTopology:
		if s.Network == nil {
			return invalidField("network", "a topology step takes a network")
		}
		return s.Network.Validate()
	case OpMapping:
		return (&SetMapping{Domains: s.Mapping}).Validate()
	case OpPolicy:
		return (&SetPolicy{s.Policy}).Validate()
	}
	return invalidField("op", "op is %.80q; use move, release, light, rearrange, reschedule, add, resize, remove, topology, mapping, ip or policy", s.Op)
}
