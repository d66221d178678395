package whatif

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/words"
)

// parting finds the first decision in which two worlds differ. Either may be a few events
// ahead, so each has a queue of decisions that the other has yet to match.
type parting struct {
	actuals, others []events.Event
	found           *events.Parting
}

func (p *parting) actual(e events.Event) { p.push(&p.actuals, e) }
func (p *parting) other(e events.Event)  { p.push(&p.others, e) }

func (p *parting) push(queue *[]events.Event, e events.Event) {
	if p.found != nil {
		return
	}
	if _, _, isDecision := decision(e.Data); !isDecision {
		return
	}
	if *queue = append(*queue, e); len(p.actuals) == 0 || len(p.others) == 0 {
		return
	}
	a, b := p.actuals[0], p.others[0]
	serviceA, placesA, _ := decision(a.Data)
	serviceB, placesB, _ := decision(b.Data)
	if a.Data.EventType() != b.Data.EventType() || serviceA != serviceB || !slices.EqualFunc(placesA, placesB, samePlace) {
		p.found = &events.Parting{Seq: a.Seq, Time: a.Time, Actor: a.Actor, Actual: a.Summary(), WhatIf: b.Summary()}
	}
	p.actuals, p.others = p.actuals[1:], p.others[1:]
}

func (p *parting) finish(lastSeq int64, end time.Time) *events.Parting {
	const nothing = "nothing more"
	switch {
	case p.found != nil:
		return p.found
	case len(p.actuals) > 0:
		a := p.actuals[0]
		return &events.Parting{Seq: a.Seq, Time: a.Time, Actor: a.Actor, Actual: a.Summary(), WhatIf: nothing}
	case len(p.others) > 0:
		return &events.Parting{Seq: lastSeq, Time: end, Actual: nothing, WhatIf: p.others[0].Summary()}
	}
	return nil
}

// decision returns what an event decided, if it is one that places or refuses a service.
func decision(event events.Payload) (service string, places []events.Lightpath, ok bool) {
	switch data := event.(type) {
	case *events.ServiceAdded:
		return data.ID, data.Lightpaths, true
	case *events.ServiceBooked:
		return data.ID + words.TimeText(data.Booking.Start), []events.Lightpath{data.Booking.Lightpath}, true
	case *events.ServiceRefused:
		return data.ID, nil, true
	case *events.LightpathMoved:
		return data.Service, []events.Lightpath{data.To}, true
	case *events.LightpathLit:
		return data.Service, []events.Lightpath{data.Lightpath}, true
	case *events.ServiceRearranged:
		return data.Service, data.To.Lightpaths, true
	case *events.LightpathReleased:
		return data.Service, nil, true
	}
	return "", nil, false
}

func samePlace(a, b events.Lightpath) bool {
	return a.SamePlace(&b)
}
