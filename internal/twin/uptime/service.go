package uptime

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// level is how well a service is served.
type level struct {
	Status     string  `json:"status"`
	Gbps       float64 `json:"gbps,omitempty"`
	ServedGbps float64 `json:"served_gbps,omitempty"`
	// Dark says that the devices count it as without light. They also do so for a multicast that
	// has lost only some of its trees.
	Dark bool `json:"dark,omitempty"`
}

func levelOf(svc *state.Service) level {
	if svc == nil {
		return level{Status: Gone}
	}
	l := level{Status: svc.Status(), Gbps: svc.Gbps, ServedGbps: svc.ServedGbps()}
	if svc.Shape == events.Mesh {
		l.Gbps = svc.Terms.Virtual.TotalGbps()
	}
	l.Dark = l.Status == events.Down || svc.Shape == events.Trees && svc.HasDark()
	return l
}

// change is the level at which an event, or all the steps of a plan, leave a service in the twin.
type change struct {
	level
	Seq  int64     `json:"seq"`
	Time time.Time `json:"time"`
	// NotBefore is a booking's start.
	NotBefore time.Time `json:"not_before,omitzero"`
	// Link is the one that failed or was repaired, and Observed says that the devices told of it.
	Link     string `json:"link,omitempty"`
	Observed bool   `json:"observed,omitempty"`

	// Plan is the one whose steps it sums up, if any, and Report is nil until that has ended.
	Plan   int64   `json:"plan,omitempty"`
	Report *report `json:"report,omitempty"`
	// BreakSeq is the first step that puts the light out, if any.
	BreakSeq  int64     `json:"break_seq,omitempty"`
	BreakTime time.Time `json:"break_time,omitzero"`
	// Leaves lists the links that its steps take the light off, and Cut is the first failure of one of
	// them before the report.
	Leaves []string `json:"leaves,omitempty"`
	Cut    *change  `json:"cut,omitempty"`
}

func (c change) isOpen() bool { return c.Plan != 0 && c.Report == nil }

// report is what the end of a plan says of one service.
type report struct {
	At time.Time `json:"at"`
	// Dark is for how long the devices saw no light. Unless it is Measured, zero says nothing.
	Dark     time.Duration `json:"dark,omitempty"`
	Measured bool          `json:"measured,omitempty"`
	// LeftOut is set where they have taken time over the plan, and done nothing for this service.
	LeftOut bool `json:"left_out,omitempty"`
}

// service is the level up to which all is final, and the changes since.
type service struct {
	Settled level    `json:"settled"`
	Changes []change `json:"changes"`
}

func (s *service) last() *change { return &s.Changes[len(s.Changes)-1] }

func (s *service) level() level {
	if len(s.Changes) == 0 {
		return s.Settled
	}
	return s.last().level
}

// settle forgets the changes, unless a report may yet bear on them. One on a dark service counts
// from the loss of its light.
func (s *service) settle() bool {
	if s.level().Dark || slices.ContainsFunc(s.Changes, change.isOpen) {
		return false
	}
	s.Settled, s.Changes = s.level(), nil
	return true
}

// confirm closes the first open change of a plan. There is a second only where something came
// between the plan and its rollback, and then the first takes all the dark time.
func (s *service) confirm(plan int64, r report, undone bool) {
	i := slices.IndexFunc(s.Changes, func(c change) bool { return c.isOpen() && c.Plan == plan })
	c := &s.Changes[i]
	if slices.ContainsFunc(s.Changes[:i], func(c change) bool { return c.Plan == plan }) {
		r.Dark = 0
	}
	r.At, r.LeftOut, c.Report = kernel.Later(r.At, c.Time), r.LeftOut && r.At.After(c.Time), &r
	if s.blameCut(i) {
		return
	}
	switch {
	case r.Dark > 0 && c.BreakSeq == 0:
		c.BreakSeq, c.BreakTime = c.Seq, c.Time
	case r.Dark == 0 && c.Status != events.Down && (r.Measured || r.LeftOut || undone):
		c.BreakSeq = 0 // the devices never put it out
	}
}
