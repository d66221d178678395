package projections

import (
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
)

// The values of LinkRow.Change, beside Booked, Refused, Ignored, Degraded and Mended.
const (
	Taken    = "taken"
	Freed    = "freed"
	Failed   = "failed"
	Repaired = "repaired"
)

// LinkRow is one change of a link or of its spectrum.
type LinkRow struct {
	Link   string
	Change string
	// Toward is the node that a one-way slot leads to, and empty for one on both fibres.
	Toward             string
	FirstSlice, Slices int
	Service, Lightpath string
}

// LinkRows appends a row for each link that an event concerns.
func LinkRows(rows []LinkRow, event events.Payload) []LinkRow {
	slots := func(change string, lightpaths ...events.Lightpath) {
		for _, lp := range lightpaths {
			for hop, link := range lp.LinkIDs {
				row := LinkRow{link, change, "", lp.FirstSlice, lp.Slices, naming.ServiceOf(lp.ID), lp.ID}
				if lp.Direction == events.OneWay && hop < max(len(lp.Route)-1, len(lp.Links)) {
					_, row.Toward = lp.Hop(hop)
				}
				rows = append(rows, row)
			}
		}
	}
	out, lit := effects.Relit(event)
	slots(Freed, out...)
	slots(Taken, lit...)
	switch e := event.(type) {
	case *events.ServiceBooked:
		slots(Booked, e.Booking.Lightpath)
	case *events.LinkFailed:
		rows = append(rows, LinkRow{Link: e.Link, Change: Failed})
	case *events.LinkRepaired:
		rows = append(rows, LinkRow{Link: e.Link, Change: Repaired})
	case *events.LinkDegraded, *events.LinkMended:
		rows = append(rows, LinkRow{Link: effects.Quality(e).Link, Change: qualityChange(e)})
	case *events.ServiceRefused:
		if link := bottleneck(e); link != "" {
			rows = append(rows, LinkRow{Link: link, Change: Refused, Service: e.ID})
		}
	case *events.CommandIgnored:
		if e.Link != "" {
			rows = append(rows, LinkRow{Link: e.Link, Change: Ignored})
		}
	}
	return rows
}

// LinkSpectrum is who holds which slices of a link as of one event.
type LinkSpectrum struct {
	events.LinkRef
	Seq    int64  `json:"seq"`
	Slices int    `json:"slices"`
	Up     bool   `json:"up"`
	Slots  []Slot `json:"slots"`
}

// Slot is a lightpath's hold on a link.
type Slot struct {
	FirstSlice int     `json:"first_slice"`
	Slices     int     `json:"slices"`
	LowTHz     float64 `json:"low_thz"`
	HighTHz    float64 `json:"high_thz"`
	// N and M name the slot after ITU-T G.694.1, where the grid allows it.
	N         *int   `json:"n,omitempty"`
	M         *int   `json:"m,omitempty"`
	Toward    string `json:"toward,omitempty"`
	Service   string `json:"service"`
	Lightpath string `json:"lightpath"`
	// Since and SinceSeq are the event that took it.
	Since    time.Time `json:"since"`
	SinceSeq int64     `json:"since_seq"`
}

// Tune fills in the slot's frequencies on a grid.
func (s *Slot) Tune(g events.Grid) {
	s.LowTHz, s.HighTHz = g.EdgeTHz(s.FirstSlice), g.EdgeTHz(s.FirstSlice+s.Slices)
	if n, m, ok := g.ITU(s.FirstSlice, s.Slices); ok {
		s.N, s.M = &n, &m
	}
}
