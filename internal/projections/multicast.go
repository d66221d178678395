package projections

import (
	"flextwin/events"
	"flextwin/internal/twin/planners/lighttree"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// MulticastComparison sets light-trees beside a separate lightpath to each destination.
type MulticastComparison struct {
	Services []MulticastRow `json:"services"`
	Trees    Footprint      `json:"trees"`
	Separate Footprint      `json:"separate"`
}

// MulticastRow is the comparison for one service. It counts the destinations that have a tree.
type MulticastRow struct {
	ID           string    `json:"id"`
	Destinations int       `json:"destinations"`
	Trees        Footprint `json:"trees"`
	// Separate has each destination on its best route in its best mode, as in an empty network.
	Separate Footprint `json:"separate"`
	// SeparateFits says whether separate lightpaths would find spectrum in place of the trees.
	SeparateFits bool `json:"separate_fits"`
}

// Footprint is what some lightpaths take.
type Footprint struct {
	Lightpaths int `json:"lightpaths"`
	// Slices counts them on every fibre.
	Slices       int `json:"slices"`
	Transponders int `json:"transponders"`
}

func (f *Footprint) add(more Footprint) {
	f.Lightpaths, f.Slices, f.Transponders = f.Lightpaths+more.Lightpaths, f.Slices+more.Slices, f.Transponders+more.Transponders
}

func footprintOf(p state.Placement, oneWay bool) Footprint {
	return Footprint{1, p.Slot.Width * len(p.Route.Fibres(oneWay)), 1 + max(1, len(p.Route.Drops()))}
}

// CompareMulticast compares the service that has an id, or if that is empty every multicast.
func CompareMulticast(s *state.Reader, id string) (*MulticastComparison, error) {
	if id != "" {
		if svc, err := s.FindService(id); err != nil {
			return nil, err
		} else if svc.Shape != events.Trees {
			return nil, events.Invalidf("%s is no multicast", id)
		}
	}
	c, empty := &MulticastComparison{Services: []MulticastRow{}}, s.Unloaded()
	for _, svc := range s.ServicesWhere(func(svc *state.Service) bool { return svc.Shape == events.Trees && (id == "" || svc.ID == id) }) {
		row := compareMulticast(s, empty, svc)
		c.Services = append(c.Services, row)
		c.Trees.add(row.Trees)
		c.Separate.add(row.Separate)
	}
	return c, nil
}

func compareMulticast(s, empty *state.Reader, svc *state.Service) MulticastRow {
	row, without := MulticastRow{ID: svc.ID}, s.Scratch()
	r := &lighttree.Request{Demand: svc.Demand, Separate: true}
	for i, lp := range svc.Lightpaths {
		row.Trees.add(footprintOf(lp.Placement, svc.OneWay))
		without.Free(svc.Leg(i), lp.Placement)
		for n, drop := range lp.Route.Drops() {
			r.To, r.Destinations = drop, append(r.Destinations, drop)
			alone, reason := rmsa.Place(empty, &r.Demand, &rmsa.Constraints{})
			if reason != "" { // a cut has left it no route
				alone = state.Placement{Route: &lp.Route.Branches()[n], Slot: lp.Slot}
			}
			row.Separate.add(footprintOf(alone, svc.OneWay))
		}
	}
	row.Destinations, r.NewTrees = len(r.Destinations), len(r.Destinations)
	_, refusal := lighttree.Place(without.Reader, r)
	row.SeparateFits = refusal == nil
	return row
}
