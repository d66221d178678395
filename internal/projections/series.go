package projections

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// Sample is a network at one moment, and its requests since the sample before.
type Sample struct {
	Time time.Time `json:"time"`
	Seq  int64     `json:"seq"`
	// SpectrumUsed is the share of all fibres' slices that is held, and Fragmentation the mean share of a
	// fibre's free slices that lie outside its widest gap.
	SpectrumUsed  float64 `json:"spectrum_used"`
	Fragmentation float64 `json:"fragmentation"`
	Services      int     `json:"services"`
	ServicesDown  int     `json:"services_down"`
	events.Tally
}

// Series samples a history at equal steps, each after the events of its own instant.
type Series struct {
	Samples []Sample `json:"samples"`

	state *state.Reader
	due   []time.Time
	tally events.Tally
}

// NewSeries starts from the state before the period. It is a Fold over that state.
func NewSeries(s *state.Reader, since, until time.Time, steps int) *Series {
	series := &Series{state: s}
	// In microseconds, as a Duration holds under 300 years.
	for step := range steps {
		at := since.UnixMicro() + int64(float64(until.UnixMicro()-since.UnixMicro())*float64(step)/float64(steps))
		if due := time.UnixMicro(at).UTC(); due.Before(until) {
			series.due = append(series.due, due)
		}
	}
	series.due = append(series.due, until)
	return series
}

func (s *Series) Before(e events.Event) {
	for len(s.due) > 0 && s.due[0].Before(e.Time) {
		s.sample()
	}
}

func (s *Series) After(e events.Event) { kernel.Count(&s.tally, e.Data) }

// Finish takes the samples that follow the last event.
func (s *Series) Finish() {
	for len(s.due) > 0 {
		s.sample()
	}
}

func (s *Series) sample() {
	sample := Sample{
		Time: s.due[0], Seq: s.state.Seq, SpectrumUsed: s.state.Load(), Fragmentation: s.state.Fragmentation(), Services: s.state.ServiceCount(), Tally: s.tally,
	}
	for svc := range s.state.All() {
		if svc.Status() == events.Down {
			sample.ServicesDown++
		}
	}
	s.Samples, s.due, s.tally = append(s.Samples, sample), s.due[1:], events.Tally{}
}
