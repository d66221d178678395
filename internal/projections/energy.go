package projections

import (
	"math"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Draw is watts, beside those of the same network with nothing asleep.
type Draw struct {
	Watts      float64 `json:"watts"`
	AllOnWatts float64 `json:"all_on_watts"`
}

// Power is what a network draws at one moment.
type Power struct {
	Seq  int64     `json:"seq"`
	Time time.Time `json:"time"`
	// Reserve is the one in force: a number, or all-on. Auto says that it follows the load.
	Reserve string `json:"idle_reserve"`
	Auto    bool   `json:"auto"`
	Draw
	Saving float64     `json:"saving"`
	Kinds  []KindPower `json:"kinds"`
	Nodes  []NodePower `json:"nodes"`
	Pools  []PoolPower `json:"pools"`
}

// KindPower is the draw of transponders, regenerators or amplifiers.
type KindPower struct {
	Kind string `json:"kind"`
	Draw
}

// NodePower is a node's draw, and the states of all its transponders.
type NodePower struct {
	Node string `json:"node"`
	Draw
	InUse int `json:"in_use"`
	events.PoolStates
}

// PoolPower is one pool. A link's numbers are those of each end.
type PoolPower struct {
	events.PoolPlace
	Transponders int `json:"transponders"`
	InUse        int `json:"in_use"`
	events.PoolStates
}

// eachKind splits a use into the kinds that users see.
func eachKind(u energy.Use, visit func(kind string, actual, allOn float64)) {
	visit("transponders", u.Actual.Transponders, u.AllOn.Transponders)
	visit("regenerators", u.Actual.Regenerators, u.AllOn.Regenerators)
	visit("amplifiers", u.Actual.Amplifiers+u.Actual.StandbyAmplifiers, u.AllOn.Amplifiers+u.AllOn.StandbyAmplifiers)
}

func saving(u energy.Use) float64 {
	if u.AllOn.Total() == 0 {
		return 0
	}
	return math.Round((1-u.Actual.Total()/u.AllOn.Total())*1e6) / 1e6
}

func drawOf(u energy.Use) Draw { return Draw{u.Actual.Total(), u.AllOn.Total()} }

// PowerOf returns what a state draws.
func PowerOf(s *state.Reader) *Power {
	m := energy.NewMeter(s, s.Time)
	p := &Power{
		Seq: s.Seq, Time: s.Time, Reserve: state.ReserveText(s.Reserve()), Auto: s.Policy.Power.Reserve == state.AutoReserve,
		Draw: drawOf(m.Watts()), Saving: saving(m.Watts()), Nodes: []NodePower{}, Pools: []PoolPower{},
	}
	eachKind(m.Watts(), func(kind string, actual, allOn float64) {
		p.Kinds = append(p.Kinds, KindPower{kind, Draw{actual, allOn}})
	})
	for i, node := range s.Graph.Nodes {
		e, watts := m.At(topology.Node(i))
		p.Nodes = append(p.Nodes, NodePower{node.Name, drawOf(watts), e.InUse, events.PoolStates{On: e.On, Idle: e.Idle, Waking: e.Waking, Off: e.Off}})
	}
	for i := range s.PoolCount() {
		if pool := s.Pool(i); pool != nil {
			p.Pools = append(p.Pools, PoolPower{s.PoolPlace(i), pool.Size(), s.InUse(i), state.StatesOf(pool)})
		}
	}
	return p
}

// Used is energy, beside that of the same history with nothing asleep.
type Used struct {
	KWh      float64 `json:"kwh"`
	AllOnKWh float64 `json:"all_on_kwh"`
}

// Energy is what a network has drawn over a period.
type Energy struct {
	Since time.Time `json:"since"`
	Until time.Time `json:"until"`
	Used
	Saving float64      `json:"saving"`
	Kinds  []KindEnergy `json:"kinds"`
	// Nodes and Services have the highest first. Services may be cut short, and ServiceCount is not.
	Nodes        []NodeEnergy    `json:"nodes"`
	Services     []ServiceEnergy `json:"services"`
	ServiceCount int             `json:"service_count"`
	// CommonKWh is no service's: that of spare transponders, and of amplifiers.
	CommonKWh float64 `json:"common_kwh"`
	// Series has the mean draw in equal steps, each from its time.
	Series []DrawAt `json:"series"`
}

// KindEnergy is the energy of transponders, regenerators or amplifiers.
type KindEnergy struct {
	Kind string `json:"kind"`
	Used
}

// NodeEnergy is that of a node's transponders, and of the amplifiers on the fibres that leave it.
type NodeEnergy struct {
	Node string `json:"node"`
	Used
}

// ServiceEnergy is that of a service's transponders and regenerators.
type ServiceEnergy struct {
	Service string  `json:"service"`
	KWh     float64 `json:"kwh"`
}

// DrawAt is one step of a series.
type DrawAt struct {
	Time time.Time `json:"time"`
	Draw
}

func usedOf(actual, allOn float64) Used { return Used{energy.KWh(actual), energy.KWh(allOn)} }

// EnergyFold folds a period's events into its Energy.
type EnergyFold struct {
	meter  *energy.Meter
	report Energy
	// steps is how many the series will have. The one under way began at stepStart, with stepJoules drawn.
	steps      int
	stepStart  time.Time
	stepJoules energy.Use
}

// NewEnergyFold begins with the state before the period's first event, and the late starts before that event.
func NewEnergyFold(s *state.Reader, late []energy.LateStart, since, until time.Time, steps int) *EnergyFold {
	f := &EnergyFold{
		meter: energy.NewMeter(s, since), steps: int(min(int64(steps), until.Sub(since).Microseconds())), stepStart: since,
		report: Energy{Since: since, Until: until, Nodes: []NodeEnergy{}, Services: []ServiceEnergy{}, Series: []DrawAt{}},
	}
	f.meter.BillServices()
	for _, start := range late {
		f.meter.Deduct(start)
	}
	return f
}

func (f *EnergyFold) Before(e events.Event) { f.endSteps(e.Time) }
func (f *EnergyFold) After(e events.Event)  { f.meter.Add(e) }

func (f *EnergyFold) endSteps(by time.Time) {
	r := &f.report
	for len(r.Series) < f.steps {
		end := r.Until
		if nth := len(r.Series) + 1; nth < f.steps {
			end = events.Instant(r.Since.Add(r.Until.Sub(r.Since) / time.Duration(f.steps) * time.Duration(nth)))
		}
		if end.After(by) {
			return
		}
		joules, seconds := f.meter.Joules(end), end.Sub(f.stepStart).Seconds()
		mean := func(now, before energy.Parts) float64 {
			return math.Round((now.Total()-before.Total())/seconds*1e3) / 1e3
		}
		r.Series = append(r.Series, DrawAt{f.stepStart, Draw{mean(joules.Actual, f.stepJoules.Actual), mean(joules.AllOn, f.stepJoules.AllOn)}})
		f.stepStart, f.stepJoules = end, joules
	}
}

// Finish returns the report, with up to so many services.
func (f *EnergyFold) Finish(services int) *Energy {
	r := &f.report
	f.endSteps(r.Until)
	total := f.meter.Joules(r.Until)
	r.Used, r.Saving = usedOf(total.Actual.Total(), total.AllOn.Total()), saving(total)
	eachKind(total, func(kind string, actual, allOn float64) {
		r.Kinds = append(r.Kinds, KindEnergy{kind, usedOf(actual, allOn)})
	})
	for _, b := range f.meter.Nodes(r.Until) {
		r.Nodes = append(r.Nodes, NodeEnergy{b.Name, usedOf(b.Actual.Total(), b.AllOn.Total())})
	}
	common := total.Actual.Total()
	for _, b := range f.meter.Services(r.Until) {
		common -= b.Actual.Total()
		if r.ServiceCount++; r.ServiceCount <= services {
			r.Services = append(r.Services, ServiceEnergy{b.Name, energy.KWh(b.Actual.Total())})
		}
	}
	r.CommonKWh = max(0, energy.KWh(common))
	return r
}
