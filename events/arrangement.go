package events

import (
	"cmp"
	"fmt"
	"slices"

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

func (*ServiceRearranged) EventType() string { return "service.rearranged" }

func (e *ServiceRearranged) summary() string {
	return e.Service + " rearranged onto " + words.PlacesText(e.To.Lightpaths)
}

// SamePlace reports whether two lightpaths have the same route, slot, mode and rate.
func (l *Lightpath) SamePlace(other *Lightpath) bool {
	return l.FirstSlice == other.FirstSlice && l.Slices == other.Slices && l.Mode == other.Mode && l.Gbps == other.Gbps && l.Shared == other.Shared &&
		slices.Equal(l.Route, other.Route) && slices.Equal(l.LinkIDs, other.LinkIDs) && slices.Equal(l.Links, other.Links) && slices.Equal(l.Drops, other.Drops)
}

// Hop returns the nodes at the start and the end of the lightpath's ith link.
func (l *Lightpath) Hop(i int) (from, to string) {
	if l.Links != nil {
		return l.Links[i][0], l.Links[i][1]
	}
	return l.Route[i], l.Route[i+1]
}

// Ends returns the node that sends, and then those that receive.
func (l *Lightpath) Ends() []string {
	if l.Links != nil {
		return append([]string{l.Links[0][0]}, l.Drops...)
	}
	return []string{l.Route[0], l.Route[len(l.Route)-1]}
}

// Stage is one function of a chain.
type Stage struct {
	Function string `json:"function"`
	// Units is how much of the function the service takes; zero means 1.
	Units int `json:"units,omitempty"`
	// Slices is the width of the segment that leads to the function; zero means the request's own size.
	Slices int `json:"slices,omitempty"`
}

const (
	maxStages = 32
	maxUnits  = 1_000_000
)

func (s Stage) validate() error {
	return cmp.Or(CheckName("function", s.Function), between("units", s.Units, 0, maxUnits), between("slices", s.Slices, 0, MaxSlices))
}
