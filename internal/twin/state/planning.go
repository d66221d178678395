package state

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/twin"
)

// Proposals returns those that are open, the oldest first.
func (s *Reader) Proposals() []twin.Proposal { return s.proposals }

// FindProposal returns one that is open.
func (s *Reader) FindProposal(id int64) (*twin.Proposal, error) {
	if i := slices.IndexFunc(s.proposals, func(p twin.Proposal) bool { return p.ID == id }); i >= 0 {
		return &s.proposals[i], nil
	}
	return nil, events.NotFoundf("no proposal %d is open; see `flextwin plan list`", id)
}

func (s *Tx) closeProposal(id int64) error {
	if id == 0 {
		return nil
	}
	_, err := s.FindProposal(id)
	s.proposals = slices.DeleteFunc(slices.Clone(s.proposals), func(p twin.Proposal) bool { return p.ID == id })
	return err
}

// Trigger is an event that a planner has yet to answer.
type Trigger struct {
	Seq     int64  `json:"seq"`
	Planner string `json:"planner"`
}

// Pending returns the triggers that have no plan yet, the oldest first.
func (s *Reader) Pending() []Trigger { return s.pending }

// Owes reports whether a planner has any trigger to answer.
func (s *Reader) Owes(planner string) bool {
	return slices.ContainsFunc(s.pending, func(t Trigger) bool { return t.Planner == planner })
}

func (s *Tx) addTrigger(seq int64, planners ...string) {
	for _, planner := range planners {
		s.pending = append(slices.Clip(s.pending), Trigger{seq, planner})
	}
}

func (s *Tx) answer(trigger Trigger) {
	s.pending = slices.DeleteFunc(slices.Clone(s.pending), func(t Trigger) bool { return t == trigger })
	if !s.Owes(Reprovisioner) {
		s.bookings.crowded = Interval{}
	}
}

// Compactor is the name of the planner that defragments the whole network.
const Compactor = "compact"

// Pace is what spaces out the triggers of compaction.
type Pace struct {
	// Triggered is the time of the last one.
	Triggered time.Time `json:"triggered,omitzero"`
	// Changed is when the spectrum first changed after it, or when the triggers were set. While it
	// is zero, another run would find nothing new.
	Changed time.Time `json:"changed,omitzero"`
}

func (p *Pace) note(e events.Event) {
	if t, triggered := e.Data.(*events.PlannerTriggered); triggered && t.Planner == Compactor {
		*p = Pace{Triggered: e.Time}
	} else if _, opens := e.Data.(*events.PlanStarted); p.Changed.IsZero() && !opens && effects.IsWork(e.Data) {
		p.Changed = e.Time
	}
}
