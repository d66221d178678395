package state

import (
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/cow"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/twin"
)

// Reader is a state that can be asked and not changed. Its fields, and those of its services, are for reading.
//
// The Reader of a Tx or a Scratch shows their changes as they are made, and one from At, Until or
// Vacated is valid until its origin changes. One from [Tx.Freeze] never changes. A Reader keeps the routes
// that it has found, so goroutines may share one only to Begin from it.
type Reader struct {
	Seq      int64
	Time     time.Time
	Graph    *topology.Graph
	Optics   *qot.Model
	Policy   Policy
	Spectrum *spectrum.View
	Devices  Devices
	Pace     Pace

	// owner says what a Tx may change in place. Whatever else a field points to is never changed, only
	// replaced, unless Tx.unshare copies it.
	owner *cow.Owner
	stock
	services services
	parts

	router  *topology.Router
	down    []bool // by link
	cuts    int
	detours map[[2]topology.Node][]topology.Route // the candidates while these links are down

	pending   []Trigger
	proposals []twin.Proposal

	// horizon is set in a Reader from Until, and trial in that of a Scratch.
	horizon Micros
	trial   trial
	derived *sync.Map // see Derived
}

// stock is what lightpaths and services draw on.
type stock struct {
	slices *spectrum.Map // Spectrum is its view
	// transponders counts those that are free, by node. It is nil where no node lists any.
	transponders []int32
	claimed      map[claimKey]int
}

// Devices says how far the hardware has followed the events. It means something only on main.
type Devices struct {
	// Work is the last event that asks anything of them.
	Work int64 `json:"work"`
	// Confirmed is the event up to which they have done all that was asked.
	Confirmed int64 `json:"confirmed"`
}

// New returns the state before the first event.
func New() *Tx { return empty(topology.New(events.Network{}), DefaultPolicy()) }

func empty(g *topology.Graph, p Policy) *Tx {
	s := &Reader{
		Graph: g, Optics: qot.New(g), Policy: p, owner: new(cow.Owner), router: topology.NewRouter(g, p.K, p.Order),
		down: make([]bool, len(g.Links)), derived: &sync.Map{},
	}
	s.setSpectrum(g.EmptySpectrum())
	s.transponders, s.services.onLink = installed(g), cow.Zeros[*occupants](len(g.Links))
	s.sleep.advised, s.energyRouting.abstracted = pool.AllOn, new(abstracted)
	return &Tx{Reader: s}
}

func (s *Reader) setSpectrum(m *spectrum.Map) { s.slices, s.Spectrum = m, &m.View }

// At returns the state as it is at a later time, if nothing happens until then.
func (s *Reader) At(t time.Time) *Reader {
	if !t.After(s.Time) {
		return s
	}
	c := *s
	c.Time = t
	return &c
}

// WithOptics returns the same lightpaths on another plant, to compare their signals.
func (s *Reader) WithOptics(m *qot.Model) *Reader {
	c := *s
	c.Optics = m
	return &c
}
