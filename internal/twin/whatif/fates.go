package whatif

import (
	"maps"
	"math"
	"slices"

	"flextwin/events"
)

const (
	accepted = "accepted"
	refused  = "refused"
	dropped  = "dropped"

	maxFates = 10_000
	// sameOutage is the most by which two outages differ and still count as one fate.
	sameOutage = 1.0 // seconds
)

func fateOf(outcome events.Payload) string {
	if _, ok := outcome.(*events.ServiceRefused); ok {
		return refused
	}
	return accepted
}

// fates collects the services that fare differently in the two worlds.
type fates struct {
	listed []events.Fate
	ids    map[string]bool
}

func (f *fates) note(service, actual, whatIf string) {
	if actual != whatIf {
		f.add(events.Fate{Service: service, Actual: actual, WhatIf: whatIf})
	}
}

func (f *fates) add(fate events.Fate) {
	if f.ids == nil {
		f.ids = map[string]bool{}
	}
	if !f.ids[fate.Service] && len(f.listed) < maxFates {
		f.listed = append(f.listed, fate)
	}
	f.ids[fate.Service] = true
}

// finish adds those that got into both worlds and were down for different times.
func (f *fates) finish(actualDown, whatIfDown map[string]float64) (count int, listed []events.Fate) {
	everDown := slices.Concat(slices.Collect(maps.Keys(actualDown)), slices.Collect(maps.Keys(whatIfDown)))
	slices.Sort(everDown)
	for _, id := range everDown {
		if math.Abs(actualDown[id]-whatIfDown[id]) >= sameOutage {
			f.add(events.Fate{Service: id, Actual: accepted, WhatIf: accepted})
		}
	}
	for i, fate := range f.listed {
		f.listed[i].ActualSecondsDown, f.listed[i].WhatIfSecondsDown = actualDown[fate.Service], whatIfDown[fate.Service]
	}
	return len(f.ids), append([]events.Fate{}, f.listed...)
}
