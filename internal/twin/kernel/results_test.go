package kernel_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// lastResult returns the reply to the last of some commands on a line A – B – C of six slices.
func lastResult(t *testing.T, commands ...events.Command) (result any, s *state.Reader) {
	r := kernel.Runner{State: state.New()}
	line := events.Network{Grid: events.Grid{Slices: 6}, Links: []events.Link{{A: "A", B: "B", KM: 100}, {A: "B", B: "C", KM: 100}}}
	for _, c := range append([]events.Command{&events.ImportTopology{Network: line}}, commands...) {
		decided, err := r.Do(epoch, "test", c)
		twintest.Must(t, err)
		result = kernel.Result(decided, r.State.Reader)
	}
	return result, r.State.Reader
}

func TestTheReplyIsOfTheRequestAndNotOfWhatMadeRoomForIt(t *testing.T) {
	mesh := &events.VirtualNetwork{Kind: events.Transparent, Links: []events.VirtualLink{{From: "A", To: "B", Slices: 2}, {From: "B", To: "C", Slices: 2}}}
	result, _ := lastResult(t, &events.SetPolicy{Policy: events.Settings{"defrag": "shift"}}, twintest.Add("x", 2),
		&events.AddService{Request: events.Request{ID: "v", Virtual: mesh}}, &events.RemoveService{ID: "x"}, twintest.Add("n", 4))
	added, _ := result.(*events.ServiceResult)
	twintest.Same(t, "the id and the lightpaths moved", []any{added.ID, added.Moved}, []any{"n", 2})
}

func TestTheReplyToACutListsTheBookingsOverIt(t *testing.T) {
	booking := twintest.Add("later", 2)
	booking.Start, booking.Duration = epoch.Add(time.Hour), events.Duration(time.Hour)
	result, _ := lastResult(t, booking, twintest.Cut())
	cut, _ := result.(*events.LinkResult)
	twintest.Same(t, "the bookings", cut.Booked, []string{"later"})
}

func TestTheReplyToAJoinTellsOfADestinationThatIsDark(t *testing.T) {
	tree := &events.AddService{Request: events.Request{ID: "tv", From: "B", Destinations: []string{"A", "C"}, Slices: 1}}
	_, s := lastResult(t, tree, twintest.Cut())
	twintest.Same(t, "the status", kernel.Aftermath(&events.JoinService{}, s.Seq, "tv", "", s)["service_status"], s.Service("tv").Status())
}
