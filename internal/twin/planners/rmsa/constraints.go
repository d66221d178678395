package rmsa

import (
	"hash/fnv"
	"iter"
	"strconv"
	"time"

	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Constraints is what a request prescribes about its place. The zero value leaves all to the policy.
type Constraints struct {
	// Routes takes the place of the k shortest.
	Routes     []topology.Route
	FirstSlice *int
	// Width, with FirstSlice, is the whole slot of a demand in Gb/s.
	Width int
	// Seed decides a random fit.
	Seed uint32
}

// Candidates yields the prescribed routes, of which some may be cut, or else the policy's k shortest.
func (w *Constraints) Candidates(s *state.Reader, d *state.Demand) iter.Seq[*topology.Route] {
	return func(yield func(*topology.Route) bool) {
		for n := 0; ; n++ {
			if route := w.candidate(s, d, n); route == nil || !yield(route) {
				return
			}
		}
	}
}

func (w *Constraints) candidate(s *state.Reader, d *state.Demand, n int) *topology.Route {
	switch {
	case w.Routes == nil:
		return s.Route(d.From, d.To, n)
	case n < len(w.Routes):
		return &w.Routes[n]
	}
	return nil
}

// Seed returns the seed for a service that brought none. It depends only on what the log
// records, so a history that is decided again makes the same draws.
func Seed(service string, at time.Time) uint32 {
	h := fnv.New32a()
	_, _ = h.Write(strconv.AppendInt([]byte(service), at.UnixMicro(), 10)) // never fails
	return h.Sum32()
}
