// Package gnpy reads the networks and service requests of GNPy (Ferrari et al. 2020), from its
// JSON, its YANG-style JSON and its workbooks. It keeps every element between two ROADMs with its
// parameters, and fills in none that GNPy would take from the equipment library or its auto-design.
package gnpy

import (
	"regexp"

	"flextwin/internal/adapters/formats/internal/text"
)

// The types of element that this package looks at. Others, such as Multiband_amplifier, are kept too.
const (
	Transceiver = "Transceiver"
	Roadm       = "Roadm"
	Fiber       = "Fiber"
	RamanFiber  = "RamanFiber"
	Edfa        = "Edfa"
	Fused       = "Fused"
)

// Network is what a file holds. A file of service requests has only Requests.
type Network struct {
	Name  string
	Sites []Site
	// Chains run from one site to another; the way back is a chain of its own.
	Chains []Chain
	// Lines are the chains that start or end at a transceiver, which From or To then names by its uid.
	Lines    []Chain
	Requests []Request
	Warnings text.Warnings
}

// Site is a ROADM.
type Site struct {
	// Name is its city, or its uid without "roadm" where the city is absent or has several.
	Name     string
	Lat, Lon *float64
	Roadm    Element
	// Transceivers lists the uids of those that are connected straight to it.
	Transceivers []string
}

// Chain is the elements that light passes between two sites, in order and without the ROADMs.
type Chain struct {
	From, To string
	Elements []Element
	// Line is the line or row at which it starts.
	Line int
}

// KM returns the length of the chain's fibres.
func (c Chain) KM() (km float64) {
	for _, e := range c.Elements {
		km += e.KM
	}
	return km
}

// Element is a ROADM, fibre, amplifier or splice.
type Element struct {
	UID, Type string
	// Variety names an entry of the equipment library; empty leaves the choice to auto-design.
	Variety string
	// KM is a fibre's length, whatever its length_units.
	KM float64
	// Params holds "params" and "operational" together, under the keys of GNPy's JSON. Values are
	// float64, string, []any or map[string]any; one that is null in the file is absent.
	Params map[string]any
	Line   int
}

// Request is a service request.
type Request struct {
	ID string
	// Source and Destination are the uids of transceivers, or in a workbook the names of sites.
	Source, Destination string
	Bidirectional       bool
	// Gbps is zero if the request states none.
	Gbps float64
	// Via lists the elements or sites that the route must pass, in order.
	Via []string
	// Disjoint is set where the route must keep apart from another request's.
	Disjoint bool
	Line     int
}

var typePrefix = regexp.MustCompile(`(?i)^(roadm|trx|transceiver)[ _-]+(\S)`)

// SiteName returns the uid of a ROADM or transceiver without the word that says which it is.
func SiteName(uid string) string { return typePrefix.ReplaceAllString(uid, "$2") }
