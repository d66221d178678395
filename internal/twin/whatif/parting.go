package whatif

import (
	"slices"
	"time"

	"flextwin/events"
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
	if decision(e.Data) == nil {
		return
	}
	*queue = append(*queue, e)
	if len(p.actuals) == 0 || len(p.others) == 0 {
		return
	}
	a, b := p.actuals[0], p.others[0]
	if a.Data.EventType() != b.Data.EventType() || !slices.EqualFunc(decision(a.Data), decision(b.Data), placing.equal) {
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

// placing is where a decision leaves one service, and from when if it is booked.
type placing struct {
	service string
	places  []events.Lightpath
	start   time.Time
}

func (p placing) equal(q placing) bool {
	return p.service == q.service && p.start.Equal(q.start) && slices.EqualFunc(p.places, q.places, samePlace)
}

// decision returns what an event decided, or nil unless it is one that places, resizes, refuses or removes services.
func decision(event events.Payload) []placing {
	on := func(service string, places ...events.Lightpath) []placing {
		return []placing{{service: service, places: places}}
	}
	switch data := event.(type) {
	case *events.ServiceAdded:
		return on(data.ID, data.Lightpaths...)
	case *events.ServiceBooked:
		return placingsOf(events.BookingMove{Service: data.ID, To: data.Booking})
	case *events.BookingsMoved:
		return placingsOf(data.Moves...)
	case *events.BookingChanged:
		return append(placingsOf(events.BookingMove{Service: data.ID, To: data.To}), placingsOf(data.Moves...)...)
	case *events.ServiceRefused:
		return on(data.ID)
	case *events.ServiceResized:
		return on(data.ID)
	case *events.ServiceRemoved:
		if !data.Expired {
			return on(data.ID)
		}
	case *events.LightpathMoved:
		return on(data.Service, data.To)
	case *events.LightpathLit:
		return on(data.Service, data.Lightpath)
	case *events.ServiceRearranged:
		return on(data.Service, data.To.Lightpaths...)
	case *events.LightpathReleased:
		return on(data.Service)
	}
	return nil
}

func placingsOf(moves ...events.BookingMove) (placings []placing) {
	for _, m := range moves {
		placings = append(placings, placing{m.Service, []events.Lightpath{m.To.Lightpath}, m.To.Start})
	}
	return placings
}

func samePlace(a, b events.Lightpath) bool {
	return a.SamePlace(&b)
}
