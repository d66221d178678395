package state

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Reprovisioner is the name of the planner that moves bookings.
const Reprovisioner = "reprovision"

// bookings is the state's part for advance reservations. It keeps every slice that is booked for any
// time reserved in the spectrum, so that planners which know nothing of time keep off them.
type bookings struct {
	calendar Calendar
	// crowded covers the times of which a trigger has told, and that the planner has yet to look at.
	crowded Interval
}

// Calendar returns the bookings that have not started.
func (s *Reader) Calendar() Calendar {
	if c := s.bookings.calendar; c.count > 0 {
		return c
	}
	return newCalendar(s)
}

// HasBookings is a cheap Calendar().Len() > 0.
func (s *Reader) HasBookings() bool { return s.bookings.calendar.count > 0 }

// Bookings yields the services that are booked for later, in the order of their starts.
func (s *Reader) Bookings() iter.Seq[*Booking] { return s.bookings.calendar.All() }

// NextToStart returns the booking that takes its slot first, or nil.
func (s *Reader) NextToStart() *Booking { return s.bookings.calendar.Next() }

// Booking returns the booking that has an id, or nil.
func (s *Reader) Booking(id string) *Booking { return s.bookings.calendar.Find(id) }

// Has reports whether a service or a booking has an id.
func (s *Reader) Has(id string) bool { return s.Service(id) != nil || s.Booking(id) != nil }

// Crowded returns the times whose high load waits for the planner, or the zero Interval.
func (s *Reader) Crowded() Interval { return s.bookings.crowded }

// DescribeBooking names a booking's place and time.
func (s *Reader) DescribeBooking(b *Booking) events.Booking {
	return events.Booking{
		Lightpath: s.Describe(LightpathID(b.Request.ID, 1), &b.Demand, b.Placement), Start: Instant(b.Start), End: Instant(b.End), Postponed: b.Postponed,
	}
}

// FindBooking is Booking with an error for one that is not there.
func (s *Reader) FindBooking(id string) (*Booking, error) {
	if b := s.Booking(id); b != nil {
		return b, nil
	}
	if s.Service(id) != nil {
		return nil, events.Refusedf(events.ReasonConflict, "%s has started, so it is no booking any more", id)
	}
	return nil, events.NotFoundf("there is no booking %q", id)
}

func (p *bookings) noteCrowd(t *events.PlannerTriggered) {
	if t.Planner == Reprovisioner && !t.Start.IsZero() {
		told := Interval{t.Start.UnixMicro(), t.End.UnixMicro()}
		was := cmp.Or(p.crowded, told)
		p.crowded = Interval{min(was.From, told.From), max(was.To, told.To)}
	}
}

func (p *bookings) change(s *Tx, e *events.BookingChanged, now Micros) error {
	b, err := p.take(s, e.ID, &e.From)
	if err == nil {
		err = p.move(s, e.Moves, now)
	}
	if err != nil {
		return err
	}
	return p.add(s, s.Timeline(), &e.Terms, &e.To, b.Born, now)
}

func (p *bookings) set(s *Tx, c Calendar, changed *Booking) {
	p.calendar = c
	for _, f := range changed.Route.Fibres(changed.Demand.OneWay) {
		s.slices.Reserve(f, c.bookedBefore(f, Forever))
	}
	if c.count == 0 {
		s.slices.DropReservations()
	}
}

// take removes a booking, which must lie where an event believes it to.
func (p *bookings) take(s *Tx, id string, believed *events.Booking) (*Booking, error) {
	b, err := s.FindBooking(id)
	if err != nil {
		return nil, err
	}
	if is := s.DescribeBooking(b); !is.Start.Equal(believed.Start) || !is.Lightpath.SamePlace(&believed.Lightpath) {
		return nil, fmt.Errorf("the plan is stale: %s is booked on %s, not on %s", id, is, believed)
	}
	p.set(s, p.calendar.Without(b), b)
	return b, nil
}

func (p *bookings) move(s *Tx, moves []events.BookingMove, now Micros) (err error) {
	taken := make([]*Booking, len(moves))
	for i, m := range moves {
		if taken[i], err = p.take(s, m.Service, &m.From); err != nil {
			return err
		}
		if taken[i].Request.Pinned {
			return fmt.Errorf("booking %s is pinned", m.Service)
		}
	}
	t := s.Timeline()
	for i := 0; i < len(moves) && err == nil; i++ {
		err = p.add(s, t, &taken[i].Request, &moves[i].To, taken[i].Born, now)
	}
	return err
}

// add checks a booking against the rules: it lies within its window, and nobody else has its slot or its
// transponders then. now is Always for one that is only being read back.
func (p *bookings) add(s *Tx, t *Timeline, r *events.Request, named *events.Booking, born int64, now Micros) error {
	if r.ID == "" || s.Has(r.ID) {
		return events.InUsef("the id %q is in use", r.ID)
	}
	d, errDemand := s.Demand(r)
	at, errPlace := s.Locate(&named.Lightpath)
	err := cmp.Or(errDemand, errPlace, r.Validate())
	b := &Booking{&BookingTerms{*r, d, born}, at, named.Start.UnixMicro(), named.End.UnixMicro(), named.Postponed}
	t.Calendar = s.Calendar()
	if err == nil {
		err = cmp.Or(s.checkPlacement(&d, at, d.Gbps), b.checkTerms(s.Reader, now), t.checkRoom(b, now))
	}
	if err != nil {
		return fmt.Errorf("booking %s: %w", r.ID, err)
	}
	p.set(s, t.Calendar.With(b), b)
	return nil
}

func (b *Booking) checkTerms(s *Reader, now Micros) error {
	switch first, last := b.Window(Always); {
	case !b.Request.IsBooking() || b.Route.IsTree() || s.Graph.Opaque:
		return errors.New("only one lightpath from end to end can be booked, by a request with a start or a deadline")
	case b.End-b.Start != Span(b.Request.Duration):
		return fmt.Errorf("it does not last %s", b.Request.Duration)
	case b.Start < max(first, now) || b.Start > last:
		return fmt.Errorf("%s is outside its window", words.TimeText(Instant(b.Start)))
	case now != Always && b.Mode != NoMode && s.Policy.Reach == ByKM && !s.Graph.Reaches(b.Mode, b.Route):
		return fmt.Errorf("%s does not reach %.10g km", s.Graph.Modes[b.Mode].Name, b.Route.KM())
	}
	return nil
}

func (t *Timeline) checkRoom(b *Booking, now Micros) error {
	g, from := t.state.Graph, max(b.HeldFrom(), now)
	for _, f := range b.Route.Forward() {
		if _, offLimits := g.OffLimitsAt(topology.LinkOf(f), b.Slot); offLimits {
			return fmt.Errorf("its slot is off limits on link %s", g.Links[topology.LinkOf(f)].ID)
		}
	}
	if now == Always {
		from = b.Start // it may have been made within its lead time, just as another ended
	}
	var owners []string
	for _, h := range t.OnRoute(nil, b.Route, b.Demand.OneWay, from, b.End) {
		if h.Slot.Overlaps(b.Slot) {
			owners = append(owners, h.Owner())
		}
	}
	if owners != nil {
		return fmt.Errorf("%s holds some of %s then", slices.Min(owners), words.SlotText(b.Slot.First, b.Slot.Width))
	}
	for _, node := range [...]topology.Node{b.Demand.From, b.Demand.To} {
		// Restoration may take a transponder that was promised, which must not spoil a snapshot.
		if now != Always && len(t.WithoutTransponders(node, 1, from, b.End, nil)) > 0 {
			return fmt.Errorf("%s has no transponder free then", g.Name(node))
		}
	}
	return nil
}

// Lengthen gives a booking of the timeline a longer lead time if its slot and its transponders are free
// for so long, and reports whether they are.
func (t *Timeline) Lengthen(id string, lead events.Duration, now Micros) bool {
	b := t.Calendar.Find(id)
	early, terms := *b, *b.BookingTerms
	early.BookingTerms, terms.Request.Lead = &terms, lead
	t.Calendar = t.Calendar.Without(b)
	if t.checkRoom(&early, now) == nil {
		b = &early
	}
	t.Calendar = t.Calendar.With(b)
	return b == &early
}

// checkUnbooked reports a booking that needs some of a lightpath's slot before its service ends.
func (s *Reader) checkUnbooked(svc *Service, p Placement) (err error) {
	c := s.bookings.calendar
	for _, f := range p.Route.Fibres(svc.OneWay) {
		if c.count == 0 || s.horizon == 0 && !s.Spectrum.IsReserved([]spectrum.Fibre{f}, p.Slot) {
			continue
		}
		overlapping(c.links[topology.LinkOf(f)], Always, endOf(svc.End), func(e *entry) {
			if err == nil && e.slotOn(int(f&1)).Overlaps(p.Slot) {
				err = fmt.Errorf("%s has booked %s on link %s from %s", e.Request.ID, words.SlotText(e.Slot.First, e.Slot.Width),
					s.Graph.Links[topology.LinkOf(f)].ID, words.TimeText(Instant(e.from)))
			}
		})
	}
	return err
}

func (p *bookings) start(s *Tx, e *events.ServiceStarted) error {
	b, err := p.take(s, e.ID, &e.Booking)
	if err != nil {
		return err
	}
	held := &Held{Request: b.Request, End: Instant(b.End), Lightpaths: effects.Lit(e)}
	held.Start = Instant(b.Start)
	if err := s.addService(held, false); err != nil {
		return err
	}
	// Its reach was right when it was booked. The plant or the policy may have changed since.
	s.markOutOfReach(s.Service(e.ID))
	return nil
}

// WhyNotStart says what keeps a booking from taking its place now, or returns nil.
func (s *Reader) WhyNotStart(b *Booking) error {
	return cmp.Or(s.LackOfTransponders(&b.Demand, 1), s.checkNeighbours(&b.Demand, b.Placement))
}

type savedBookings struct {
	Bookings []savedBooking `json:"bookings"`
	Crowded  [2]time.Time   `json:"crowded,omitzero"`
}

type savedBooking struct {
	events.ServiceBooked
	Born int64 `json:"born"`
}

// A calendar is never changed, only replaced.
func (*bookings) unshare() {}

func (p *bookings) save(s *Reader) any {
	var saved savedBookings
	if p.crowded != (Interval{}) {
		saved.Crowded = [2]time.Time{Instant(p.crowded.From), Instant(p.crowded.To)}
	} else if p.calendar.count == 0 {
		return nil
	}
	for b := range p.calendar.All() {
		saved.Bookings = append(saved.Bookings, savedBooking{events.ServiceBooked{Request: b.Request, Booking: s.DescribeBooking(b)}, b.Born})
	}
	return saved
}

func (p *bookings) load(s *Tx, encoded json.RawMessage) error {
	if encoded == nil {
		return nil
	}
	var saved savedBookings
	err := json.Unmarshal(encoded, &saved)
	if !saved.Crowded[0].IsZero() {
		p.crowded = Interval{saved.Crowded[0].UnixMicro(), saved.Crowded[1].UnixMicro()}
	}
	t := s.Timeline()
	for i := 0; i < len(saved.Bookings) && err == nil; i++ {
		err = p.add(s, t, &saved.Bookings[i].Request, &saved.Bookings[i].Booking, saved.Bookings[i].Born, Always)
	}
	return err
}

func (p *bookings) check(s *Reader) error {
	t, fresh := s.Timeline(), s.Spectrum.Unreserved().Clone()
	t.Calendar = newCalendar(s)
	for b := range p.calendar.All() {
		if err := t.checkRoom(b, Always); err != nil {
			return fmt.Errorf("booking %s: %w", b.Request.ID, err)
		}
		t.Calendar = t.Calendar.With(b)
		fresh.Take(b.Route.Fibres(b.Demand.OneWay), b.Slot)
	}
	if !fresh.Equal(s.Spectrum) {
		return errors.New("the slices that are reserved are not those of the bookings")
	}
	return nil
}

func (p *bookings) digest(s *Reader) (lines []string) {
	for b := range p.calendar.All() {
		r, lp := b.Request, s.DescribeBooking(b).Lightpath
		if isGenerated(r.ID) {
			r.ID = ""
		}
		lines = append(lines, fmt.Sprintf("booking %q %v %d %t %t %q %d %d %d %d %q", r.ID, r.Gbps, r.Slices, b.Demand.OneWay, r.Pinned,
			lp.Route, b.Start, b.End, lp.FirstSlice, lp.Slices, lp.Mode)+hashText(r.ExtraAttributes))
	}
	return lines
}
