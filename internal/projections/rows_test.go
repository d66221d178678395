package projections_test

import (
	"fmt"
	"testing"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func TestTheRowsOfACutAndItsRestoration(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(twintest.Add("s", 2), twintest.Cut(), &events.RemoveService{ID: "s"})
	ends := map[string]string{}
	for _, l := range h.view().Links {
		ends[l.ID] = l.A + l.B
	}
	var ofServices, ofLinks []string
	h.fold(func(e events.Event) {
		for _, row := range projections.ServiceRows(nil, e.Data) {
			ofServices = append(ofServices, row.Service+" "+row.Change)
		}
		for _, row := range projections.LinkRows(nil, e.Data) {
			ofLinks = append(ofLinks, fmt.Sprint(ends[row.Link], " ", row.Change, " ", row.Slices))
		}
	})
	twintest.Same(t, "the services' rows", ofServices, []string{"s added", "s down", "s moved", "s removed"})
	twintest.Same(t, "the links' rows", ofLinks, []string{"AB taken 2", "AB failed 0", "AB freed 2", "AC taken 2", "BC taken 2", "AC freed 2", "BC freed 2"})
}
