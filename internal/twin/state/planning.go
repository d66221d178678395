package state

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/spectrum"
	"flextwin/twin"
)

// Proposals returns those that are open, the oldest first.
func (s *State) Proposals() []twin.Proposal { return s.proposals }

// FindProposal returns one that is open.
func (s *State) FindProposal(id int64) (*twin.Proposal, error) {
	if i := slices.IndexFunc(s.proposals, func(p twin.Proposal) bool { return p.ID == id }); i >= 0 {
		return &s.proposals[i], nil
	}
	return nil, events.NotFoundf("no proposal %d is open; see `flextwin plan list`", id)
}

func (s *State) closeProposal(id int64) error {
	if id == 0 {
		return nil
	}
	_, err := s.FindProposal(id)
	s.proposals = slices.DeleteFunc(s.proposals, func(p twin.Proposal) bool { return p.ID == id })
	return err
}

func (s *State) answer(trigger Trigger) {
	s.pending = slices.DeleteFunc(s.pending, func(t Trigger) bool { return t == trigger })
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

// Load is the share of all fibres' slices that is held.
func (s *State) Load() float64 { return float64(s.SlicesHeld()) / float64(max(s.Graph.Capacity(), 1)) }

// SlicesHeld counts them over all fibres.
func (s *State) SlicesHeld() int {
	held, lit := s.Graph.Capacity(), s.Spectrum.Unbarred()
	for f := range spectrum.Fibre(2 * len(s.Graph.Links)) {
		held -= lit.FreeSlices(f)
	}
	return held
}

// Fragmentation is the mean over fibres of the share of free slices outside the widest gap.
func (s *State) Fragmentation() float64 {
	sum, fibres := 0.0, spectrum.Fibre(2*len(s.Graph.Links))
	for f := range fibres {
		sum += s.Spectrum.Unbarred().Fragmentation(f)
	}
	return sum / float64(max(fibres, 1))
}
