package effects

import (
	"cmp"
	"slices"

	"flextwin/events"
)

// Quality returns what an event says of a link's parts, or nil if it is of another type.
func Quality(event events.Payload) *events.QualityChange {
	switch e := event.(type) {
	case *events.LinkDegraded:
		return &e.QualityChange
	case *events.LinkMended:
		return &e.QualityChange
	}
	return nil
}

// Degrade returns a link's degradations after a further one, in a fixed order. One of 0 dB mends
// its part, and the zero Degradation mends all.
func Degrade(before []events.Degradation, d events.Degradation) []events.Degradation {
	after := slices.DeleteFunc(slices.Clone(before), func(old events.Degradation) bool {
		return d.Part == "" || old.Part == d.Part && old.Number == d.Number
	})
	if d.DB > 0 {
		after = append(after, d)
	}
	return slices.SortedFunc(slices.Values(after), func(a, b events.Degradation) int { return cmp.Or(cmp.Compare(a.Part, b.Part), a.Number-b.Number) })
}
