package state

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/twin"
)

// Snapshot is a whole state by name: all that later decisions depend on.
type Snapshot struct {
	Seq       int64           `json:"seq"`
	Time      time.Time       `json:"time"`
	Network   events.Network  `json:"network"`
	Policy    events.Settings `json:"policy"`
	DownLinks []string        `json:"down_links"`
	// Services has the oldest first.
	Services  []Held          `json:"services"`
	Pending   []Trigger       `json:"pending"`
	Devices   Devices         `json:"devices"`
	Proposals []twin.Proposal `json:"proposals,omitempty"`
	Pace      Pace            `json:"pace,omitzero"`
	// Degraded goes by link id, and OutOfReach has the ids of the lightpaths that may be out of reach.
	Degraded   map[string][]events.Degradation `json:"degraded,omitempty"`
	OutOfReach map[string]bool                 `json:"excused,omitempty"`
	// Parts has what each subject keeps.
	Parts map[string]json.RawMessage `json:"parts,omitempty"`
}

// Held is a service with its lightpaths.
type Held struct {
	events.Request
	End        time.Time          `json:"end,omitzero"`
	Lightpaths []events.Lightpath `json:"lightpaths"`
	Shape      string             `json:"shape,omitempty"`
	Claims     []events.Claim     `json:"claims,omitempty"`
	Incomplete bool               `json:"incomplete,omitempty"`
	Detoured   bool               `json:"detoured,omitempty"`
}

// Snapshot writes the state out.
func (s *Reader) Snapshot() *Snapshot {
	snap := &Snapshot{
		Seq: s.Seq, Time: s.Time, Network: s.Graph.Network, Policy: s.Policy.Settings(), Pending: slices.Clone(s.pending),
		Devices: s.Devices, Proposals: slices.Clone(s.proposals), Pace: s.Pace,
		Degraded: s.Optics.Degraded(), DownLinks: s.DownLinks(), OutOfReach: map[string]bool{}, Parts: s.saveParts(),
	}
	for _, svc := range s.Services() {
		r := s.Request(svc)
		r.Start = svc.Start
		snap.Services = append(snap.Services, Held{r, svc.End, s.Lightpaths(svc), svc.Shape, svc.Claims, svc.Incomplete, svc.Detoured})
		for i, lp := range svc.Lightpaths {
			if lp.outOfReach {
				snap.OutOfReach[svc.LightpathID(i)] = true
			}
		}
	}
	return snap
}

// Restore builds the state that a snapshot describes, and checks it against the rules.
func Restore(snap *Snapshot) (*Tx, error) {
	s, err := build(snap)
	if err == nil {
		err = s.checkAllReach()
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// build is Restore without the rule of reach.
func build(snap *Snapshot) (*Tx, error) {
	policy, err := DefaultPolicy().With(snap.Policy)
	if err != nil {
		return nil, err
	}
	s := empty(topology.New(snap.Network), policy)
	s.Seq, s.Time, s.pending, s.Devices = snap.Seq, snap.Time, slices.Clone(snap.Pending), snap.Devices
	s.proposals, s.Pace = slices.Clone(snap.Proposals), snap.Pace
	s.Optics = s.Optics.With(snap.Degraded)
	for _, id := range snap.DownLinks {
		if l, exists := s.Graph.LinkByID(id); exists {
			s.down[l] = true
			s.cuts++
		}
	}
	for i := range snap.Services {
		held := &snap.Services[i]
		if err := s.addService(held, false); err != nil {
			return nil, fmt.Errorf("service %q: %w", held.ID, err)
		}
		svc := s.Service(held.ID)
		for lp := 0; len(snap.OutOfReach) > 0 && lp < len(svc.Lightpaths); lp++ {
			svc.Lightpaths[lp].outOfReach = snap.OutOfReach[svc.LightpathID(lp)]
		}
	}
	s.relist()
	if err := s.loadParts(snap.Parts); err != nil {
		return nil, err
	}
	return s, nil
}

// WithNetwork returns the same services on another network, or says which one it would strand.
func (s *Reader) WithNetwork(network events.Network) (*Reader, error) {
	next, err := (&Tx{Reader: s}).onNetwork(network)
	if err != nil {
		return nil, err
	}
	return next.Reader, nil
}

func (s *Tx) changeNetwork(network events.Network) error {
	next, err := s.onNetwork(network)
	if err == nil {
		*s.Reader, s.replay = *next.Reader, next.replay
	}
	return err
}

func (s *Tx) onNetwork(network events.Network) (*Tx, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	old, grid := s.Graph.Grid, network.Grid.WithDefaults()
	if (s.ServiceCount() > 0 || s.HasBookings()) && (grid.SliceGHz != old.SliceGHz || grid.StartTHz != old.StartTHz) {
		return nil, fmt.Errorf("slices of %v GHz from %v THz would retune every service", grid.SliceGHz, grid.StartTHz)
	}
	snap := s.Snapshot()
	snap.Network = network
	next, err := build(snap)
	if err != nil {
		return nil, err
	}
	next.replay = s.replay
	if err := next.unlessReplayed(next.checkAllReach()); err != nil {
		return nil, err
	}
	for l := range topology.Link(len(next.Graph.Links)) {
		there, _ := l.Fibres()
		for _, d := range next.Optics.Degradations(l) {
			if !s.replay.active && d.Number > next.Optics.Count(there, d.Part) { // the model cuts links into spans
				return nil, fmt.Errorf("%s, and the link would no longer have that part; mend it first", d.Text(next.Graph.Links[l].ID))
			}
		}
	}
	return next, nil
}
