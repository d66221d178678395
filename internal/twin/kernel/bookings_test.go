package kernel_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func minute(n int) time.Time { return epoch.Add(time.Duration(n) * time.Minute) }

func minutes(n int) events.Duration { return events.Duration(n) * events.Duration(time.Minute) }

func bookingCommand(t *rapid.T, s *state.Reader) events.Command {
	v, now := s.View(""), int(s.Time.Sub(epoch)/time.Minute)
	id := fmt.Sprint("s", rapid.IntRange(0, 30).Draw(t, "id"))
	start := now + rapid.IntRange(0, 8).Draw(t, "ahead")
	duration, slack := rapid.IntRange(1, 6).Draw(t, "duration"), rapid.IntRange(-2, 12).Draw(t, "slack")
	var deadline time.Time
	if slack >= 0 {
		deadline = minute(start + duration + slack)
	}
	switch kind := rapid.Uint64().Draw(t, "kind") % 20; {
	case kind < 10:
		nodes := rapid.Permutation(v.Nodes[:3]).Draw(t, "ends")
		return &events.AddService{Request: events.Request{
			ID: id, From: nodes[0].Name, To: nodes[1].Name, Slices: rapid.IntRange(2, 6).Draw(t, "width"), Start: minute(start), Deadline: deadline,
			Duration: minutes(duration), Lead: minutes(rapid.IntRange(0, 1).Draw(t, "lead")), Pinned: kind == 0,
			Direction: rapid.SampledFrom([]string{"", events.OneWay}).Draw(t, "direction"),
		}}
	case kind < 11:
		return &events.ChangeBooking{ID: id, Start: minute(start), Deadline: deadline, Duration: minutes(duration)}
	case kind < 12:
		return &events.AdvanceClock{Duration: minutes(duration)}
	case kind < 14:
		return twintest.PlanningCommand(t, v)
	}
	return twintest.Command(t, v)
}

// Bookings are mixed with everything else. None is lost, leaves its window or starts twice, and a
// snapshot taken at any time gives the same state.
func TestBookingsKeepTheirPromises(t *testing.T) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		promised := map[string]events.Request{}
		r := &kernel.Runner{State: state.New()}
		r.Emit = func(e events.Event) error {
			seen[e.Data.EventType()]++
			switch data := e.Data.(type) {
			case *events.ServiceBooked:
				promised[data.ID] = data.Request
			case *events.BookingChanged:
				promised[data.ID] = data.Terms
			case *events.BookingCancelled:
				delete(promised, data.ID)
			case *events.PlanStarted:
				seen[fmt.Sprint(data.Planner, " ", data.For != "", " ", data.Steps > 0)]++
			case *events.ServiceStarted:
				terms, owed := promised[data.ID]
				b, last := data.Booking, terms.Start
				if !terms.Deadline.IsZero() {
					last = terms.Deadline.Add(-time.Duration(terms.Duration))
				}
				if !owed || b.Start.Before(terms.Start) || b.Start.After(last) || e.Time.After(b.Start) || e.Time.Before(b.Start.Add(-time.Duration(terms.Lead))) {
					t.Fatalf("at %v: %s, for %+v", e.Time, e.Summary(), terms)
				}
				delete(promised, data.ID)
			}
			if rejected, ok := e.Data.(*events.PlanRejected); ok && rejected.Proposal == 0 && rejected.Planner != "outside" {
				t.Fatalf("a fresh plan does not fit: %s", rejected.Detail)
			}
			twintest.Must(t, twintest.CheckRules(r.State.View("")))
			return r.State.Check()
		}
		do := func(c events.Command) {
			if _, err := r.Do(kernel.Later(epoch, r.State.Time), "test", c); err != nil && events.AsProblem(err).Status == events.StatusFailed {
				t.Fatalf("%+v: %v", c, err)
			}
		}
		do(&events.ImportTopology{Network: twintest.Network(t)})
		do(&events.SetPolicy{Policy: events.Settings{
			"reprovision":      rapid.SampledFrom([]events.Setting{"rs-rf-rr", "rs-rf-ep", "rs-af-ep", "none"}).Draw(t, "policy"),
			"reprovision_form": rapid.SampledFrom([]events.Setting{"seat-first", "plain"}).Draw(t, "form"), "heavy_load": "0.5", "booking_patience": "5m",
		}})
		for range 80 {
			do(bookingCommand(t, r.State.Reader))
			var booked []string
			for b := range r.State.Calendar().All() {
				booked = append(booked, b.Request.ID)
			}
			twintest.Same(t, "the bookings", slices.Sorted(slices.Values(booked)), slices.Sorted(maps.Keys(promised)))
		}
		encoded, err := json.Marshal(r.State.Snapshot())
		twintest.Must(t, err)
		var snapshot state.Snapshot
		twintest.Must(t, json.Unmarshal(encoded, &snapshot))
		restored, err := state.Restore(&snapshot)
		twintest.Must(t, err)
		twintest.Same(t, "the state after a snapshot", restored.View(""), r.State.View(""))
		do(&events.AdvanceClock{Duration: minutes(60)})
		twintest.Same(t, "the bookings that never started", len(promised), 0)
	})
	for _, what := range []string{"service.started", "booking.moved", "booking.changed", "booking.cancelled", "reprovision true true", "reprovision false true"} {
		if seen[what] == 0 {
			t.Errorf("no run had %q", what)
		}
	}
}

func TestAfterDowntimeBookingsCatchUpInOrderAndOnce(t *testing.T) {
	var log []string
	r := &kernel.Runner{State: state.New(), Tolerance: time.Second, Lead: time.Minute}
	for _, c := range []events.Command{
		&events.ImportTopology{Network: twintest.Triangle()},
		&events.AddService{Request: events.Request{ID: "b", From: "A", To: "B", Slices: 8, Start: minute(21), Duration: minutes(60)}},
		&events.AddService{Request: events.Request{ID: "a", From: "A", To: "B", Slices: 8, Start: minute(10), Duration: minutes(10)}},
	} {
		_, err := r.Do(epoch, "test", c)
		twintest.Must(t, err)
	}
	r.Emit = func(e events.Event) error {
		log = append(log, e.Time.Format("15:04 ")+e.Summary())
		return nil
	}
	for _, now := range []time.Time{minute(30), minute(30), minute(81).Add(time.Second / 2)} {
		twintest.Must(t, r.CatchUp(now))
	}
	twintest.Same(t, "the log", log, []string{
		"00:09 a missed its whole time on A – B, slices 0–7, 21m0s late",
		"00:20 a reached the end of its duration, 10m0s late",
		"00:20 b started on A – B, slices 0–7, 10m0s late",
		"01:21 b reached the end of its duration",
	})
}

func TestARequestLongAfterTheLastEventLeavesABookingItsTransponder(t *testing.T) {
	r, network := kernel.Runner{State: state.New()}, twintest.Triangle()
	network.Nodes = []events.Node{{Name: "A", Transponders: new(1)}, {Name: "B"}, {Name: "C"}}
	booking, late := twintest.Add("booked", 1), twintest.Add("late", 1)
	booking.Start, booking.Duration, late.Duration = minute(60), events.Duration(time.Hour), events.Duration(20*time.Minute)
	for _, c := range []events.Command{&events.ImportTopology{Network: network}, booking} {
		_, err := r.Do(epoch, "test", c)
		twintest.Must(t, err)
	}
	decided, err := r.Do(minute(50), "test", late)
	twintest.Must(t, err)
	if refusal := kernel.Refusal(decided[0]); refusal == nil || refusal.Reason != events.ReasonTransponders {
		t.Errorf("got %s, want a refusal for the booked transponder", decided[0].Summary())
	}
}
