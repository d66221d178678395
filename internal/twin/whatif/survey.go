package whatif

import (
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/energy"
)

// maxHoldingTimes bounds the sample of holding times, and so the memory of a survey.
const maxHoldingTimes = 1 << 16

// Survey is a first pass over a history. It finds the refused requests that have neither a
// duration nor a removal, and the holding times from which they can be given one. It also finds
// where the planners lagged, and which bookings started late.
type Survey struct {
	since    map[string]time.Time // the services that are there
	refusals map[string]int64     // by id, the last refusal that has no end yet
	endless  map[int64]bool
	sample   []time.Duration
	seen     int
	rng      *rand.Rand
	planners lagFinder
	starts   energy.LateStarts
	late     []energy.LateStart
}

// NewSurvey returns one that has seen nothing.
func NewSurvey() *Survey {
	return &Survey{
		since: map[string]time.Time{}, refusals: map[string]int64{}, endless: map[int64]bool{}, rng: rand.New(rand.NewPCG(1, 1)),
	}
}

// Add takes the history's next event.
func (s *Survey) Add(e events.Event) {
	s.planners.add(e)
	if start, isLate := s.starts.Add(e); isLate {
		s.late = append(s.late, start)
	}
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		s.since[data.ID] = e.Time
		delete(s.refusals, data.ID)
	case *events.ServiceStarted:
		s.since[data.ID] = e.Time
	case *events.ServiceRefused:
		delete(s.refusals, data.ID)
		if data.Duration == 0 {
			s.refusals[data.ID], s.endless[e.Seq] = e.Seq, true
		}
	case *events.CommandIgnored:
		delete(s.endless, s.refusals[data.Service])
		delete(s.refusals, data.Service)
	case *events.ServiceRemoved:
		s.hold(e.Time.Sub(s.since[data.ID]))
		delete(s.since, data.ID)
	}
}

// hold keeps an even sample of the holding times (Vitter 1985, algorithm R).
func (s *Survey) hold(d time.Duration) {
	s.seen++
	if len(s.sample) < maxHoldingTimes {
		s.sample = append(s.sample, d)
	} else if i := s.rng.IntN(s.seen); i < maxHoldingTimes {
		s.sample[i] = d
	}
}

func (s *Survey) isEndless(refusal int64) bool { return s.endless[refusal] }

// draw returns a holding time for a refused request, or 0 if no service has ever ended. It
// depends on the request alone, so two what-ifs that both accept it hold it equally long.
func (s *Survey) draw(refusal int64) events.Duration {
	if len(s.sample) == 0 {
		return 0
	}
	d := s.sample[rand.New(rand.NewPCG(uint64(refusal), 1)).IntN(len(s.sample))]
	return events.Duration(max(d, time.Microsecond))
}
