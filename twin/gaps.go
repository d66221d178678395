package twin

import (
	"slices"

	"flextwin/events"
)

// Slot is a run of slices.
type Slot struct {
	FirstSlice int `json:"first_slice"`
	Slices     int `json:"slices"`
}

// Gaps returns the runs of slices that are free for a lightpath on all its links, the lowest first.
//
// It reads the lightpath's route or tree, its Direction, and its LinkIDs, without which it takes the
// first link between two nodes. The slot of the lightpath that has the same ID counts as free, and
// one that is booked for any time does not. There is no gap over a link that is down or unknown.
func (v *View) Gaps(lp events.Lightpath) []Slot {
	fibres := v.fibresOf(&lp)
	if len(fibres) == 0 {
		return nil
	}
	var taken []Slot
	top := v.Grid.Slices
	for _, f := range fibres {
		top, taken = min(top, f.link.Slices), append(taken, f.link.OffLimits...)
	}
	for i := range v.Lightpaths {
		if other := &v.Lightpaths[i].Lightpath; other.ID != lp.ID && holdsAny(other, fibres) {
			taken = append(taken, Slot{other.FirstSlice, other.Slices})
		}
	}
	slices.SortFunc(taken, func(a, b Slot) int { return a.FirstSlice - b.FirstSlice })

	var gaps []Slot
	first := 0
	for _, slot := range append(taken, Slot{FirstSlice: top}) {
		if end := min(slot.FirstSlice, top); end > first {
			gaps = append(gaps, Slot{first, end - first})
		}
		first = max(first, slot.FirstSlice+slot.Slices)
	}
	return gaps
}

// fibre is one direction of a link.
type fibre struct {
	link *LinkView
	from string
}

// fibresOf returns the fibres that a lightpath would hold, or nil if one is missing or down.
func (v *View) fibresOf(lp *events.Lightpath) (fibres []fibre) {
	hops := max(len(lp.Route)-1, 0)
	if lp.Links != nil {
		hops = len(lp.Links)
	}
	if len(lp.LinkIDs) != 0 && len(lp.LinkIDs) != hops {
		return nil
	}
	for hop := range hops {
		from, to := lp.Hop(hop)
		i := slices.IndexFunc(v.Links, func(l LinkView) bool {
			return (l.A == from && l.B == to || l.A == to && l.B == from) && (len(lp.LinkIDs) == 0 || l.ID == lp.LinkIDs[hop])
		})
		if i < 0 || !v.Links[i].Up {
			return nil
		}
		fibres = append(fibres, fibre{&v.Links[i], from})
		if lp.Direction != events.OneWay {
			fibres = append(fibres, fibre{&v.Links[i], to})
		}
	}
	return fibres
}

func holdsAny(lp *events.Lightpath, fibres []fibre) bool {
	for hop, link := range lp.LinkIDs {
		from, _ := lp.Hop(hop)
		for _, f := range fibres {
			if f.link.ID == link && (f.from == from || lp.Direction != events.OneWay) {
				return true
			}
		}
	}
	return false
}
