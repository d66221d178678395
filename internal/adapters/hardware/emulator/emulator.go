// Package emulator is ROADMs, transponders and amplified fibres that speak the hardware protocol.
// They keep tables of their own and never see the twin's state, so they can disagree with it.
package emulator

import (
	"cmp"
	"context"
	"crypto/rand"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/topology"
)

// Config is what emulated devices are made of.
type Config struct {
	Profile Profile
	// Network is the plant. If it is nil, they take the one that the driver sends.
	Network *events.Network
}

// emulator is one life of the devices.
type emulator struct {
	Config
	ctx  context.Context
	bus  wire.Bus
	boot string

	mu sync.Mutex
	plant
	driver        hardware.Attach
	fresh         bool
	losses        int
	pendingFaults []*pendingFault
}

// Start returns once devices with empty tables are listening. They stop when ctx ends.
func Start(ctx context.Context, bus wire.Bus, c Config) error {
	e := &emulator{Config: c, ctx: ctx, bus: bus, boot: rand.Text(), fresh: true, plant: newPlant()}
	if c.Network != nil {
		e.build(*c.Network)
	}
	return cmp.Or(
		wire.Hear(ctx, bus, hardware.DoSubject, e.do),
		answer(e, hardware.PlantSubject, e.learn),
		answer(e, hardware.TablesSubject, e.tables),
		answer(e, hardware.FaultSubject, e.inject),
		answer(e, hardware.StatusSubject, func(*struct{}) (*hardware.Status, error) { return e.status(), nil }),
		answer(e, hardware.AttachSubject, e.attach), // last, because a driver begins with it
	)
}

func answer[In, Out any](e *emulator, subject string, handle func(*In) (*Out, error)) error {
	return wire.Answer(e.ctx, e.bus, subject, func(in *In) (*Out, error) {
		e.mu.Lock()
		defer e.mu.Unlock()
		return handle(in)
	})
}

func (e *emulator) attach(a *hardware.Attach) (*hardware.Status, error) {
	if a.Driver == "" || a.Speed < 0 {
		return nil, events.Invalidf("give the driver's id, and a speed of zero or more")
	}
	e.driver = *a
	return e.status(), nil
}

func (e *emulator) learn(network *events.Network) (*hardware.Status, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	e.fresh = false
	if e.Network == nil {
		e.build(*network)
	}
	return e.status(), nil
}

// onTheWall converts a length of the twin's time.
func (e *emulator) onTheWall(d time.Duration) time.Duration {
	if e.driver.Speed == 0 {
		return 0
	}
	return time.Duration(float64(d) / e.driver.Speed)
}

func (e *emulator) status() *hardware.Status {
	// The longest command switches three times, and tunes or sweeps across the whole grid.
	longest := 3*e.Profile.Switch + max(e.Profile.Tune, time.Duration(e.network.Grid.Slices)*e.Profile.Sweep)
	if e.Profile.Boot > 0 && e.hasPools() {
		longest += e.Profile.Boot
	}
	s := &hardware.Status{
		Boot: e.boot, Fresh: e.fresh, Losses: e.losses, CommandMS: e.onTheWall(longest).Seconds() * 1000,
		Monitors: true, Silent: []string{}, Alarms: []hardware.Alarm{},
	}
	for _, named := range e.network.Nodes {
		if n := e.nodes[named.Name]; n.isDown() {
			s.Silent = append(s.Silent, n.Name)
		} else if n.failed > 0 {
			s.Alarms = append(s.Alarms, hardware.Alarm{Kind: hardware.TransponderFailed, Node: n.Name, Since: n.failedAt})
		}
	}
	for i, named := range e.network.Links {
		l := e.links[named.ID]
		s.Alarms = append(s.Alarms, e.degradationAlarms(topology.Link(i))...)
		for _, end := range []string{l.A, l.B} {
			if !l.darkSince.IsZero() && !e.nodes[end].isDown() {
				s.Alarms = append(s.Alarms, hardware.Alarm{Kind: hardware.LossOfLight, Node: end, Link: l.ID, Since: l.darkSince})
			}
		}
	}
	return s
}

// alarm traces all light anew after the plant has had a fault or a repair, and tells the driver.
func (e *emulator) alarm() {
	e.traceAll(time.Now())
	status := e.status()
	go func() { _ = wire.Publish(e.ctx, e.bus, hardware.AlarmSubject, status) }() // it also polls
}
