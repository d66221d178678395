package whatif

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// networkChanges makes a what-if's changes to each network of a history. A change may suit
// only some of them, but one that suits none is a mistake.
type networkChanges struct {
	*events.ReplayWhatIf
	// unused holds, by change, why it last did not apply; nil once it has.
	unused map[int]error
}

func (c *networkChanges) any() bool { return len(c.AddLinks)+len(c.RemoveLinks)+c.Slices > 0 }

func (c *networkChanges) note(change int, err error) bool {
	if c.unused == nil {
		c.unused = map[int]error{}
	}
	if earlier, tried := c.unused[change]; !tried || earlier != nil {
		c.unused[change] = err
	}
	return err == nil
}

func (c *networkChanges) apply(network events.Network) events.Network {
	g := topology.New(network)
	network.Links = slices.Clone(network.Links)
	var gone []string
	for i, text := range c.RemoveLinks {
		if l, err := g.ParseLink(text); c.note(i, err) {
			gone = append(gone, g.Links[l].ID)
		}
	}
	for i, l := range c.AddLinks {
		_, errA := g.FindNode(l.A)
		_, errB := g.FindNode(l.B)
		if c.note(len(c.RemoveLinks)+i, cmp.Or(errA, errB)) {
			network.Links = append(network.Links, l)
		}
	}
	// New links get their ids while the old ones are still there, so that none inherits the
	// id, and with it the cuts, of one that goes.
	network = network.WithDefaults()
	network.Links = slices.DeleteFunc(network.Links, func(l events.Link) bool { return slices.Contains(gone, l.ID) })
	if c.Slices > 0 {
		network.Grid.Slices = c.Slices
		for i := range network.Links {
			network.Links[i].Slices = 0
		}
	}
	return network
}

func (c *networkChanges) checkUsed() error {
	if c.any() && c.unused == nil && c.Slices == 0 {
		return events.Invalidf("the history has no network to change")
	}
	for i := range len(c.unused) {
		if err := c.unused[i]; err != nil {
			return fmt.Errorf("a link to add or remove: %w", err)
		}
	}
	return nil
}

// setNetwork imports a network with the changes made to it. A link that goes is cut first, so
// that its services get their chance of restoration; those still without a place are dropped.
func (r *Replay) setNetwork(at time.Time, actor string, network events.Network) error {
	network = r.network.apply(network)
	if err := network.Validate(); err != nil {
		return err
	}
	if err := r.runner.CatchUp(at); err != nil {
		return err
	}
	s, next := r.runner.State, topology.New(network)
	for i, l := range s.Graph.Links {
		if _, stays := next.LinkByID(l.ID); !stays && isLit(s.Reader, topology.Link(i)) {
			if _, err := r.runner.Play(&events.Row{Time: at, Action: events.ActionFail, Link: l.ID}, r.actor); err != nil {
				return err
			}
			if err := r.pacer.hurry(); err != nil {
				return err
			}
		}
	}
	for _, id := range append(stranded(s.Reader, network), strandedBookings(s.Reader, network)...) {
		r.fates.note(id, accepted, dropped)
		if _, err := r.runner.Play(&events.Row{Time: at, Action: events.ActionRemove, Request: events.Request{ID: id}}, r.actor); err != nil {
			return err
		}
	}
	_, err := r.runner.Do(at, actor, &events.ImportTopology{Network: network})
	return err
}

func isLit(s *state.Reader, l topology.Link) bool {
	return s.ServicesWhere((&Cut{links: []topology.Link{l}}).touches) != nil
}

// stranded returns the services that cannot stay where they are on another network. It asks
// the state's own rules, and halves a group of services for as long as they object.
func stranded(s *state.Reader, network events.Network) (ids []string) {
	trial := s.Snapshot()
	all := trial.Services
	// The parts would object to any group that lacks a service of theirs, or to a booking.
	trial.Network, trial.Services, trial.Parts = network, nil, nil
	var sift func(group []state.Held)
	sift = func(group []state.Held) {
		kept := len(trial.Services)
		trial.Services = append(trial.Services, group...)
		if _, err := state.Restore(trial); err == nil || len(group) == 0 {
			return
		}
		trial.Services = trial.Services[:kept]
		if len(group) == 1 {
			ids = append(ids, group[0].ID)
			return
		}
		sift(group[:len(group)/2])
		sift(group[len(group)/2:])
	}
	sift(all)
	return ids
}

// strandedBookings returns those that could not be booked in their places on another network.
func strandedBookings(s *state.Reader, network events.Network) (ids []string) {
	if !s.HasBookings() {
		return nil
	}
	if _, err := s.WithNetwork(network); err == nil {
		return nil
	}
	empty, err := state.Restore(&state.Snapshot{Time: s.Time, Network: network, Policy: s.Policy.Settings()})
	if err != nil {
		return nil // the import says what is wrong
	}
	for b := range s.Calendar().All() {
		booked := &events.ServiceBooked{Request: b.Request, Booking: s.DescribeBooking(b)}
		if state.Begin(empty.Reader).Apply(events.Event{Seq: 1, Time: s.Time, Data: booked}) != nil {
			ids = append(ids, b.Request.ID)
		}
	}
	return ids
}
