// Package phrase puts parts of events into the words that refusals, stories and comparisons share.
package phrase

import (
	"strings"

	"flextwin/events"
	"flextwin/internal/words"
)

// Obstacle says in words why a service found no place.
func Obstacle(reason events.Reason, tried []events.Attempt) string {
	switch {
	case reason == events.ReasonPinned:
		return "it is pinned"
	case reason == events.ReasonTransponders:
		return "one of its ends has too few transponders free"
	case reason == events.ReasonReach && len(tried) == 0:
		return "the place that it had room in has too much noise, for it or for a neighbour"
	case len(tried) == 0:
		return "no route over links that are up joins its ends"
	}
	lacks := make([]string, len(tried))
	for i, a := range tried {
		lacks[i] = a.String()
	}
	return strings.Join(lacks, "; ")
}

// When returns a booking's window in words, after a comma, and "" for any other request.
func When(r *events.Request) (text string) {
	if !r.Start.IsZero() {
		text = ", from " + words.TimeText(r.Start)
	}
	if !r.Deadline.IsZero() {
		text += ", to end by " + words.TimeText(r.Deadline)
	}
	return text
}
