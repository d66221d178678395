package state

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"flextwin/internal/twin/cow"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// occupants is the lightpaths on one link, from the lowest slot up. With it a cut, a check of
// neighbours or a defragmentation looks only at the links that it concerns.
type occupants struct {
	owner *cow.Owner
	list  []occupant
}

type occupant struct {
	first int16 // slice
	// sides has a bit for each of the link's two fibres that it is on.
	sides uint8
	// entry is its service's, and number its own within that.
	entry, number int32
}

const bothSides = 3

func sideOf(f spectrum.Fibre) uint8 { return 1 << (f & 1) }

// place returns where an occupant belongs in the list.
func (o *occupants) place(x occupant) int {
	low, high := 0, len(o.list)
	for low < high {
		if middle := (low + high) / 2; o.list[middle].first < x.first || o.list[middle].first == x.first && o.list[middle].sides < x.sides {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// occupy lists a lightpath on its links, or with present false takes it off them.
func (t *services) occupy(owner *cow.Owner, svc *Service, lp *Lightpath, present bool) {
	if t.onLink.Len() == 0 {
		return
	}
	for _, f := range lp.Route.Forward() {
		x, l := occupant{int16(lp.Slot.First), bothSides, svc.entry, int32(lp.number)}, int(topology.LinkOf(f))
		if svc.OneWay {
			x.sides = sideOf(f)
		}
		o := t.onLink.At(l)
		if o == nil || o.owner != owner {
			shared := listOn(&t.onLink, topology.Link(l))
			o = &occupants{owner, append(make([]occupant, 0, len(shared)+2), shared...)}
			t.onLink.Set(owner, l, o)
		}
		if i := o.place(x); present {
			o.list = slices.Insert(o.list, i, x)
		} else {
			o.list = slices.Delete(o.list, i, i+1)
		}
	}
}

// ForgetOccupants spares a simulation the upkeep of what is on each link, where it will not ask. If it
// does, each answer takes a pass through all services.
func (s *Tx) ForgetOccupants() { s.services.onLink = cow.Vector[*occupants]{} }

// countOccupants works out afresh what is on each link.
func (s *Reader) countOccupants() cow.Vector[*occupants] {
	fresh, owner := services{onLink: cow.Zeros[*occupants](len(s.Graph.Links))}, new(cow.Owner)
	for svc := range s.All() {
		for i := range svc.Lightpaths {
			fresh.occupy(owner, svc, &svc.Lightpaths[i], true)
		}
	}
	return fresh.onLink
}

func listOn(onLink *cow.Vector[*occupants], l topology.Link) []occupant {
	if o := onLink.At(int(l)); o != nil {
		return o.list
	}
	return nil
}

func (s *Reader) occupantsOf(l topology.Link, sides uint8) iter.Seq2[*Service, int] {
	return func(yield func(*Service, int) bool) {
		onLink := &s.services.onLink
		if onLink.Len() == 0 {
			onLink = new(s.countOccupants())
		}
		for _, x := range listOn(onLink, l) {
			if x.sides&sides == 0 {
				continue
			}
			svc, i := s.services.entries.At(int(x.entry)), int(x.number)-1
			if i >= len(svc.Lightpaths) || svc.Lightpaths[i].number != int(x.number) {
				i = slices.IndexFunc(svc.Lightpaths, func(lp Lightpath) bool { return lp.number == int(x.number) })
			}
			if !yield(svc, i) {
				return
			}
		}
	}
}

// OnLink yields the lightpaths on a link, each as its service and its index there, from the lowest slot up.
// What a Scratch has held or freed does not show.
func (s *Reader) OnLink(l topology.Link) iter.Seq2[*Service, int] { return s.occupantsOf(l, bothSides) }

// OnFibre is OnLink for one direction.
func (s *Reader) OnFibre(f spectrum.Fibre) iter.Seq2[*Service, int] {
	return s.occupantsOf(topology.LinkOf(f), sideOf(f))
}

// Along yields once each lightpath that is on any of some fibres.
func (s *Reader) Along(fibres []spectrum.Fibre) iter.Seq2[*Service, int] {
	return func(yield func(*Service, int) bool) {
		for n, f := range fibres {
			for svc, i := range s.OnFibre(f) {
				if !shareAny(svc.Lightpaths[i].Route.Fibres(svc.OneWay), fibres[:n]) && !yield(svc, i) {
					return
				}
			}
		}
	}
}

func shareAny(a, b []spectrum.Fibre) bool {
	return slices.ContainsFunc(a, func(f spectrum.Fibre) bool { return slices.Contains(b, f) })
}

// ServicesOf returns the services of some lightpaths, each once and the oldest first.
func ServicesOf(lightpaths iter.Seq2[*Service, int]) (all []*Service) {
	for svc := range lightpaths {
		all = append(all, svc)
	}
	slices.SortFunc(all, older)
	return slices.Compact(all)
}

type lightpathRef struct {
	svc *Service
	i   int
}

func oldestFirst(lightpaths iter.Seq2[*Service, int]) (all []lightpathRef) {
	for svc, i := range lightpaths {
		all = append(all, lightpathRef{svc, i})
	}
	slices.SortFunc(all, func(a, b lightpathRef) int { return cmp.Or(older(a.svc, b.svc), a.i-b.i) })
	return all
}

func (s *Reader) checkOccupants() error {
	fresh := s.countOccupants()
	for l := range topology.Link(s.services.onLink.Len()) {
		if !slices.Equal(listOn(&fresh, l), listOn(&s.services.onLink, l)) {
			return errors.New("the lightpaths that a link lists are not those that cross it")
		}
	}
	return nil
}
