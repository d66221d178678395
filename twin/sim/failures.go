package sim

import (
	"math/rand/v2"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// Failures cuts and repairs each link on its own, after exponential times.
type Failures struct {
	// MTBF is the mean time for which a link stays up.
	MTBF events.Duration `json:"mtbf"`
	// PerKM makes MTBF that of so many km of a link, so that long links fail more often.
	PerKM  float64         `json:"per_km,omitempty"`
	Repair events.Duration `json:"repair"`
}

func (f *Failures) validate() error {
	switch {
	case f == nil:
		return nil
	case f.MTBF < minMean:
		return invalid("failures.mtbf", "is %v; give a link's mean time between failures, such as 90d", f.MTBF)
	case f.Repair < minMean:
		return invalid("failures.repair", "is %v; give the mean time to repair a link, such as 12h", f.Repair)
	}
	return between("failures.per_km", f.PerKM, 0, 1e5)
}

// failures cuts and repairs links. All are up at the start.
type failures struct {
	*Failures
	graph  *topology.Graph
	random *rand.Rand
	due    []micros // by link
	down   []bool
	first  int // the link that is due first
}

func newFailures(f *Failures, g *topology.Graph, start time.Time, bits *rand.PCG) *failures {
	s := &failures{Failures: f, graph: g, random: rand.New(bits), down: make([]bool, len(g.Links))}
	for l := range g.Links {
		s.due = append(s.due, start.UnixMicro()+s.stay(l))
	}
	s.first = slices.Index(s.due, slices.Min(s.due))
	return s
}

// stay draws how long a link stays as it is.
func (s *failures) stay(l int) micros {
	mean := float64(toMicros(s.MTBF))
	if s.down[l] {
		mean = float64(toMicros(s.Repair))
	} else if s.PerKM > 0 {
		mean *= s.PerKM / s.graph.Links[l].KM
	}
	return max(1, round(min(s.random.ExpFloat64()*mean, 4*maxSpan)))
}

// nextBy returns the next cut or repair, or nil if none is due by a time.
func (s *failures) nextBy(t time.Time) *events.Row {
	l := s.first
	if s.due[l] > t.UnixMicro() {
		return nil
	}
	ref := s.graph.Ref(topology.Link(l))
	row := &events.Row{Time: instant(s.due[l]), Action: events.ActionFail, Link: ref.Link, Request: events.Request{From: ref.A, To: ref.B}}
	if s.down[l] {
		row.Action = events.ActionRepair
	}
	s.down[l] = !s.down[l]
	s.due[l] += s.stay(l)
	s.first = slices.Index(s.due, slices.Min(s.due))
	return row
}
