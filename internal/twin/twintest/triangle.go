package twintest

import (
	"flextwin/events"
)

// Triangle returns three nodes with 8 slices. From A to B the direct link is the shortest way,
// and the way over C is the other.
func Triangle() events.Network {
	return events.Network{Grid: events.Grid{Slices: 8}, Links: []events.Link{
		{A: "A", B: "B", KM: 100}, {A: "B", B: "C", KM: 100}, {A: "A", B: "C", KM: 150},
	}}
}

// Add returns a request for some slices from A to B.
func Add(id string, slices int) *events.AddService {
	return &events.AddService{Request: events.Request{ID: id, From: "A", To: "B", Slices: slices}}
}

// Cut returns the failure of the link between A and B.
func Cut() *events.FailLink { return &events.FailLink{LinkRef: events.LinkRef{A: "A", B: "B"}} }
