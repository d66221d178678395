package state

import (
	"cmp"

	"flextwin/internal/twin/cow"
)

// NextToEnd returns the service whose duration runs out first, or nil if none has one.
func (s *Reader) NextToEnd() *Service {
	if s.services.endings.heap.Len() == 0 {
		return nil
	}
	return s.ending(0)
}

// endings is a heap of the entries of the services that have an end.
type endings struct {
	heap cow.Vector[int32]
	// places says, by entry, where in the heap a service is.
	places cow.Vector[int32]
}

func (s *Reader) ending(i int) *Service {
	return s.services.entries.At(int(s.services.endings.heap.At(i)))
}

// endingsOf implements heap.Interface.
type endingsOf struct{ *Tx }

func (h endingsOf) Len() int { return h.services.endings.heap.Len() }

func (h endingsOf) Less(i, j int) bool {
	a, b := h.ending(i), h.ending(j)
	return cmp.Or(a.End.Compare(b.End), older(a, b)) < 0
}

func (h endingsOf) Swap(i, j int) {
	a, b := h.services.endings.heap.At(i), h.services.endings.heap.At(j)
	h.put(i, b)
	h.put(j, a)
}

func (h endingsOf) put(i int, entry int32) {
	h.services.endings.heap.Set(h.owner, i, entry)
	h.services.endings.places.Set(h.owner, int(entry), int32(i))
}

func (h endingsOf) Push(x any) {
	svc, _ := x.(*Service)
	e := &h.services.endings
	for e.places.Len() <= int(svc.entry) {
		e.places.Append(h.owner, 0)
	}
	e.heap.Append(h.owner, svc.entry)
	h.put(e.heap.Len()-1, svc.entry)
}

func (h endingsOf) Pop() any {
	h.services.endings.heap.Pop()
	return nil // nobody asks which it was
}
