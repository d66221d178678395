package spectrum

import (
	"encoding/json"
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// Set is some slices, apart from any fibre. What lies beyond its end is not in it.
type Set []uint64

// Free returns the slices that are free on every fibre.
func (m *View) Free(fibres ...Fibre) Set {
	s := make(Set, m.words)
	for w := range s {
		s[w] = m.common(fibres, w)
	}
	return s
}

// SetOf returns the slices of some slots, none of which starts below zero.
func SetOf(slots ...Slot) Set {
	end := 0
	for _, slot := range slots {
		end = max(end, slot.End())
	}
	s := make(Set, (end+63)/64)
	for _, slot := range slots {
		s.asMap().Release(onlyFibre, slot)
	}
	return s
}

var onlyFibre = []Fibre{0}

func (s Set) asMap() *Map { return &Map{View{plane: plane{words: len(s), fibres: 1, flat: s}}} }

// Has reports whether a slice is in the set.
func (s Set) Has(slice int) bool {
	return uint(slice>>6) < uint(len(s)) && s[slice>>6]>>(slice&63)&1 != 0
}

// Count returns how many slices the set has.
func (s Set) Count() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// And returns the slices that are in both sets.
func (s Set) And(other Set) Set {
	both := make(Set, min(len(s), len(other)))
	for w := range both {
		both[w] = s[w] & other[w]
	}
	return both
}

// Or returns the slices that are in either set.
func (s Set) Or(other Set) Set {
	either := make(Set, max(len(s), len(other)))
	copy(either, s)
	for w, word := range other {
		either[w] |= word
	}
	return either
}

// With returns the union of a set, a slot and another set. It changes neither set, and returns one of
// them if that is the union already.
func (s Set) With(slot Slot, other Set) Set {
	switch {
	case s.covers(slot, other):
		return s
	case other.covers(slot, s):
		return other
	}
	union := make(Set, max(len(s), len(other), (slot.End()+63)>>6))
	copy(union, s)
	for w, word := range other {
		union[w] |= word
	}
	for w := slot.First >> 6; slot.Width > 0 && w<<6 < slot.End(); w++ {
		union[w] |= mask(slot, w)
	}
	return union
}

func (s Set) covers(slot Slot, other Set) bool {
	if len(s) < len(other) || len(s)<<6 < slot.End() {
		return false
	}
	for w, word := range other {
		if word&^s[w] != 0 {
			return false
		}
	}
	for w := slot.First >> 6; slot.Width > 0 && w<<6 < slot.End(); w++ {
		if mask(slot, w)&^s[w] != 0 {
			return false
		}
	}
	return true
}

// Without returns the slices that are not in the other set.
func (s Set) Without(other Set) Set {
	rest := slices.Clone(s)
	for w := range min(len(s), len(other)) {
		rest[w] &^= other[w]
	}
	return rest
}

// Gaps yields each longest run of the set's slices, from the lowest up.
func (s Set) Gaps() iter.Seq[Slot] { return s.asMap().Gaps(onlyFibre...) }

// Starts returns the first slices of all slots of a width that lie in the set.
func (s Set) Starts(width int) Set {
	starts := make(Set, len(s))
	for gap := range s.Gaps() {
		if gap.Width >= width {
			starts.asMap().Release(onlyFibre, Slot{gap.First, gap.Width - width + 1})
		}
	}
	return starts
}

// Find is Map.Find within the set.
func (s Set) Find(width int, fit Fit, seed uint32) int {
	return s.asMap().Find(onlyFibre, width, fit, seed)
}

// Runs returns the set as pairs of a first slice and a width. It is never nil.
func (s Set) Runs() [][2]int {
	runs := [][2]int{}
	for gap := range s.Gaps() {
		runs = append(runs, [2]int{gap.First, gap.Width})
	}
	return runs
}

// MarshalJSON writes the set's Runs.
func (s Set) MarshalJSON() ([]byte, error) { return json.Marshal(s.Runs()) }

// UnmarshalJSON implements json.Unmarshaler.
func (s *Set) UnmarshalJSON(raw []byte) error {
	const beyondAnyGrid = 1 << 16
	var runs [][2]int
	if err := json.Unmarshal(raw, &runs); err != nil {
		return err
	}
	slots := make([]Slot, len(runs))
	for i, run := range runs {
		slots[i] = (Slot{run[0], run[1]})
		if run[0] < 0 || run[1] < 1 || max(run[0], run[1]) > beyondAnyGrid {
			return fmt.Errorf("%v is no first slice and width", run)
		}
	}
	*s = SetOf(slots...)
	return nil
}
