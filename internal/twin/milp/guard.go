package milp

import "flextwin/events"

// MaxNonzeros is the usual limit on a model's size.
const MaxNonzeros = 5_000_000

// Within refuses a model of more than limit nonzeros, or MaxNonzeros if limit is 0, and offers the
// heuristic. Count the size and ask before building.
func (s Size) Within(limit int) error {
	if limit == 0 {
		limit = MaxNonzeros
	}
	if s.Nonzeros <= limit {
		return nil
	}
	return events.Refusedf(events.ReasonTooLarge, "the model is too large to build: it would have about %s, and --max-size is %d nonzeros; "+
		"--heuristic gives the heuristic's answer", s, limit)
}
