package schedule_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

const (
	width    = 8
	patience = 6
)

func slot(n int) time.Time { return time.Unix(int64(n)*60, 0).UTC() }

// matrix is the paper's model: whether each slice of each link is held in each time slot.
type matrix map[string]*[width][200]bool

// best is Algorithm 4 for a new request, by a scan of every route, start and slice.
func (m matrix) best(routes [][]string, slices, first, last, duration int) (place string) {
	found, highest := false, 0.0
	for r, links := range routes {
		for start := first; start <= last; start++ {
			free, run, lowest := 0, 0, -1
			for slice := range width {
				run++
				if m.held(links, slice, start, start+duration) {
					run = 0
					continue
				}
				free++
				if run == slices && lowest < 0 {
					lowest = slice + 1 - slices
				}
			}
			priority := 1 + float64(first+patience-start)/patience
			if priority > 0 {
				priority *= float64(free) / width
			}
			if lowest >= 0 && (!found || priority > highest) {
				found, highest, place = true, priority, fmt.Sprint(routes[r], start, lowest)
			}
		}
	}
	return place
}

func (m matrix) held(links []string, slice, from, to int) bool {
	return slices.ContainsFunc(links, func(l string) bool { return slices.Contains(m[l][slice][from:to], true) })
}

func TestPlacesAreThoseOfAScanOfTheMatrix(t *testing.T) {
	routes := map[string][][]string{"B": {{"A-B"}, {"A-C", "B-C"}}, "C": {{"A-C"}, {"A-B", "B-C"}}}
	refused := 0
	for seed := range uint64(40) {
		s, err := state.Restore(&state.Snapshot{Network: twintest.Triangle(), Policy: events.Settings{"booking_patience": "6m"}})
		twintest.Must(t, err)
		runner, random := &kernel.Runner{State: s}, rand.New(rand.NewPCG(seed, 0))
		m := matrix{"A-B": {}, "A-C": {}, "B-C": {}}
		for range 60 {
			first, slack, duration := 1+random.IntN(40), random.IntN(20), 1+random.IntN(12)
			r := events.Request{
				From: "A", To: []string{"B", "C"}[random.IntN(2)], Slices: 1 + random.IntN(5),
				Start: slot(first), Deadline: slot(first + slack + duration), Duration: events.Duration(duration) * events.Duration(time.Minute),
			}
			want, got := m.best(routes[r.To], r.Slices, first, first+slack, duration), ""
			soonest, err := kernel.Earliest(s.Reader, slot(0), r)
			twintest.Must(t, err)
			at := int(soonest.Start.Unix() / 60)
			if m.best(routes[r.To], r.Slices, first, at-1, duration) != "" || m.best(routes[r.To], r.Slices, at, at, duration) == "" {
				t.Fatalf("seed %d: %+v does not start at the earliest in slot %d", seed, r, at)
			}
			decided, err := runner.Do(slot(0), "", &events.AddService{Request: r})
			twintest.Must(t, err)
			if booked, ok := decided[0].Data.(*events.ServiceBooked); ok {
				lp, start := booked.Booking.Lightpath, int(booked.Booking.Start.Unix()/60)
				got = fmt.Sprint(lp.LinkIDs, start, lp.FirstSlice)
				for _, l := range lp.LinkIDs {
					for cell := range lp.Slices * duration {
						m[l][lp.FirstSlice+cell/duration][start+cell%duration] = true
					}
				}
			} else {
				refused++
			}
			twintest.Same(t, fmt.Sprintf("seed %d: the place of %+v", seed, r), got, want)
		}
	}
	if refused == 0 {
		t.Error("no request was refused")
	}
}
