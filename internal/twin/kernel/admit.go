package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/planners/spresso"
	"flextwin/internal/twin/planners/spring"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// roomMakers has the planner for each value of the policy's defrag.
var roomMakers = [...]struct {
	name, method string
	makeRoom     func(l *layout.Layout, d *state.Demand, route *topology.Route, width, maxMoves int, starts spectrum.Set) (int, []state.Move, bool)
}{
	state.Reallocate: {"reallocate", "", spresso.MakeRoom},
	state.Shift:      {"shift", events.PushPull, spring.MakeRoom},
}

// Admit is the decision on a request, in numbers: where it goes and the moves that must come
// first, or why it is refused. Decide puts names to its answer, and the simulator takes it as it is.
func Admit(s *state.Reader, d *state.Demand, w *rmsa.Constraints) (state.Placement, []state.Move, events.Reason) {
	if !s.HasTransponders(d, 1) {
		return state.Placement{}, nil, events.ReasonTransponders
	}
	p, reason := rmsa.Place(s, d, w)
	if s.Policy.Defrag == state.NoDefrag || reason != events.ReasonSpectrum {
		return p, nil, reason
	}
	return makeRoom(s, d, w)
}

// OnlyPlaces reports whether Admit is the same as rmsa.Place for as long as the network and the
// policy stay, so that a simulation need not pay for what is off.
func OnlyPlaces(s *state.Reader) bool {
	return s.Policy.Defrag == state.NoDefrag && !s.CountsTransponders()
}

// makeRoom takes the candidate route that needs the fewest moves, and of those the first.
func makeRoom(s *state.Reader, d *state.Demand, w *rmsa.Constraints) (best state.Placement, fewest []state.Move, reason events.Reason) {
	s = s.Until(time.Time{}) // those that move may outlast the request
	l := layout.New(s)
	defer l.Close()
	reason, allowed := events.ReasonSpectrum, s.Policy.MaxMoves
	for p := range rmsa.Crowded(s, d, w) {
		if allowed < 1 {
			break
		}
		if first, moves, ok := roomMakers[s.Policy.Defrag].makeRoom(l, d, p.Route, p.Slot.Width, allowed, nil); ok {
			p.Slot.First = first
			if s.Policy.CountsNeighbours() && s.CheckMoves(moves, d, p) != nil {
				continue
			}
			best, fewest, reason, allowed = p, moves, "", len(moves)-1
		}
	}
	return best, fewest, reason
}
