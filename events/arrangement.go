package events

import (
	"fmt"

	"flextwin/internal/words"
)

// The shapes of a service, which say how its lightpaths make it up. One that has none is carried
// from end to end by a single lightpath, or by either of two if it is protected.
const (
	// Parts lie side by side between the service's ends, and their rates add up.
	Parts = "parts"
	// Segments follow one another, and the signal is received and sent again between two.
	Segments = "segments"
	// Trees lead from one source to all the destinations.
	Trees = "trees"
	// Mesh has a lightpath for each link of a virtual network.
	Mesh = "mesh"
)

// The kinds of Claim.
const (
	Converter = "converter" // At is a domain
	Function  = "function"  // At is a node, and Name the function
)

// Claim is a service's hold on something counted that is no spectrum.
type Claim struct {
	Kind  string `json:"kind"`
	At    string `json:"at"`
	Name  string `json:"name,omitempty"`
	Units int    `json:"units"`
}

// String returns the claim in words: "2 units of firewall at Kiel".
func (c Claim) String() string {
	if c.Kind == Function {
		return fmt.Sprintf("%s of %s at %s", words.Count(c.Units, "unit"), c.Name, c.At)
	}
	return words.Count(c.Units, c.Kind) + " of " + c.At
}

// Arrangement is all that a service holds.
type Arrangement struct {
	Lightpaths []Lightpath `json:"lightpaths"`
	Shape      string      `json:"shape,omitempty"`
	Claims     []Claim     `json:"claims,omitempty"`
}

// ServiceRearranged replaces all that a service holds at once. A lightpath that has the same id and
// place before and after keeps its light.
type ServiceRearranged struct {
	Service string      `json:"service"`
	From    Arrangement `json:"from"`
	To      Arrangement `json:"to"`
	// OldTerms and NewTerms are set where the service's size or destinations change too.
	OldTerms *Request `json:"old_terms,omitempty"`
	NewTerms *Request `json:"new_terms,omitempty"`
	// Notes tells how the new arrangement was found.
	Notes []string `json:"notes,omitempty"`
}

// EventType returns "service.rearranged".
func (*ServiceRearranged) EventType() string { return "service.rearranged" }

func (e *ServiceRearranged) summary() string {
	return e.Service + " rearranged onto " + words.PlacesText(e.To.Lightpaths)
}
