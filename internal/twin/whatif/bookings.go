package whatif

import (
	"cmp"
	"reflect"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// booked is a booking by names.
type booked struct {
	request events.Request
	place   events.Booking
}

func bookedIn(s *state.Reader, id string) *booked {
	if b := s.Booking(id); b != nil {
		return &booked{b.Request, s.DescribeBooking(b)}
	}
	return nil
}

// bookingsAsHeld lists the bookings as services, for a comparison.
func bookingsAsHeld(s *state.Reader) (all []state.Held) {
	for b := range s.Calendar().All() {
		named := s.DescribeBooking(b)
		held := state.Held{Request: b.Request, End: named.End, Lightpaths: []events.Lightpath{named.Lightpath}}
		held.Start = named.Start
		all = append(all, held)
	}
	return all
}

// bookings merges what has not started on the branch that is merged into. It returns the ids that it has
// dealt with, some of which are services by now on a branch whose clock is ahead.
func (m *merge) bookings(base, changed, into *state.Reader) (done map[string]bool) {
	done = map[string]bool{}
	for b := range base.Calendar().All() {
		id := b.Request.ID
		was, wanted, present := bookedIn(base, id), bookedIn(changed, id), bookedIn(into, id)
		done[id] = true
		started := changed.Service(id)
		tookItsCourse := started != nil && was.isKeptBy(started) || started == nil && wanted == nil && !was.place.End.After(changed.Time)
		switch {
		case tookItsCourse, reflect.DeepEqual(was, wanted), wanted.hasArrivedAs(present):
		case started != nil && reflect.DeepEqual(was, present):
			m.removals = append(m.removals, events.Step{Op: events.OpRemove, Service: id})
			done[id] = m.bookAgain(changed, started)
		case started != nil:
			m.conflictf("booking %q was changed on both sides, or has started since", id)
		case wanted == nil && into.Has(id):
			m.removals = append(m.removals, events.Step{Op: events.OpRemove, Service: id})
		case wanted == nil:
		case !reflect.DeepEqual(was, present):
			m.conflictf("booking %q was changed on both sides, or has started since", id)
		default:
			m.removals = append(m.removals, events.Step{Op: events.OpRemove, Service: id})
			m.book(wanted)
		}
	}
	for b := range changed.Calendar().All() {
		switch wanted := bookedIn(changed, b.Request.ID); {
		case done[b.Request.ID] || wanted.hasArrivedAs(bookedIn(into, b.Request.ID)):
		case into.Has(b.Request.ID) && !base.Has(b.Request.ID):
			m.conflictf("booking %q was changed on both sides", b.Request.ID)
		default:
			m.book(wanted)
		}
	}
	for _, svc := range changed.Services() {
		if !base.Has(svc.ID) && !into.Has(svc.ID) {
			done[svc.ID] = m.bookAgain(changed, svc)
		}
	}
	return done
}

// hasArrivedAs reports whether two bookings are the same, but for a lead time that the second was given.
func (b *booked) hasArrivedAs(other *booked) bool {
	if b == nil || other == nil {
		return false
	}
	led := *b
	led.request.Lead = cmp.Or(b.request.Lead, other.request.Lead)
	return reflect.DeepEqual(&led, other)
}

// isKeptBy reports whether the service that a booking has become still has its terms.
func (b *booked) isKeptBy(svc *state.Service) bool {
	return svc.Start.Equal(b.place.Start) && svc.End.Equal(b.place.End) && svc.Gbps == b.request.Gbps && svc.Slices == b.request.Slices && svc.Terms == nil &&
		reflect.DeepEqual(svc.Attributes, state.AttributesOf(&b.request))
}

// bookAgain books a service that has started on its branch at a time that is still ahead here, and
// reports whether it is such a one.
func (m *merge) bookAgain(changed *state.Reader, svc *state.Service) bool {
	switch {
	case !svc.Start.After(m.now):
		return false
	case svc.Shape != "" || len(svc.Lightpaths) != 1:
		m.conflictf("booking %q has started on the branch and is no single lightpath there, so it cannot be booked again", svc.ID)
	default:
		r := changed.Request(svc)
		r.Start, r.Duration = svc.Start, events.Duration(svc.End.Sub(svc.Start))
		m.book(&booked{r, events.Booking{Lightpath: changed.Lightpaths(svc)[0], Start: svc.Start, End: svc.End}})
	}
	return true
}

func (m *merge) book(b *booked) {
	if b.place.Start.Before(m.now) {
		m.conflictf("booking %q was to start at %s, which has passed", b.request.ID, words.TimeText(b.place.Start))
	}
	m.additions = append(m.additions, events.Step{Op: events.OpAdd, Service: b.request.ID, Request: &b.request, Booking: &b.place})
}
