package vnet

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// Obstacle is why a network has no place.
type Obstacle struct {
	Reason events.Reason
	Detail string
	// Tried has the routes of a link that would not fit even alone.
	Tried []events.Attempt
}

// Explain says why a network was refused.
func Explain(s *state.Reader, n *Network) Obstacle {
	if err := n.CheckSize(s.Graph); err != nil {
		return Obstacle{Reason: events.ReasonSpectrum, Detail: err.Error()}
	}
	j := newJob(s, n)
	if err := j.lackOfTransponders(s); err != nil {
		return Obstacle{Reason: events.ReasonTransponders, Detail: err.Error()}
	}
	for l := range n.Links {
		d, constraints := &n.Links[l], &rmsa.Constraints{}
		name := fmt.Sprintf("links[%d]: %s", l, words.RouteText([]string{s.Graph.Name(d.From), s.Graph.Name(d.To)}))
		if _, reason := rmsa.Place(s, d, constraints); reason != "" {
			tried := rmsa.Explain(s, d, constraints)
			return Obstacle{reason, name + " has no place: " + phrase.Obstacle(reason, tried), tried}
		}
		if len(j.ways[l]) == 0 {
			return Obstacle{Reason: events.ReasonReach, Detail: name + " has no mode with its margin under full load"}
		}
	}
	if !n.Transparent {
		return Obstacle{Reason: events.ReasonSpectrum, Detail: "each of its links has room alone, but not all together"}
	}
	j.addDetours(s, nil)
	p := newPicker(s.Graph)
	p.steps = onlinePatience
	if p.anyOf(j.ways) == nil {
		return Obstacle{Reason: events.ReasonNoRoute, Detail: "its links all hold one slot, so their routes can share no fibre, and no such routes were found"}
	}
	return Obstacle{Reason: events.ReasonSpectrum, Detail: fmt.Sprintf("no one slot of %s is free for all of its links", words.Count(j.widths[0], "slice"))}
}
