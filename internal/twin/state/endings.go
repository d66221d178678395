package state

import "cmp"

// NextToEnd returns the service whose duration runs out first, or nil if none has one.
func (s *State) NextToEnd() *Service {
	if len(s.endings) == 0 {
		return nil
	}
	return s.endings[0]
}

// endings is a heap of the services that have an end.
type endings []*Service

func (h endings) Len() int { return len(h) }

func (h endings) Less(i, j int) bool {
	return cmp.Or(h[i].End.Compare(h[j].End), cmp.Compare(h[i].born, h[j].born)) < 0
}

func (h endings) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].endingIndex, h[j].endingIndex = i, j
}

func (h *endings) Push(x any) {
	svc, _ := x.(*Service)
	svc.endingIndex = len(*h)
	*h = append(*h, svc)
}

func (h *endings) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
