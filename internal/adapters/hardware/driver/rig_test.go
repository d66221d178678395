package driver

import (
	"context"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// directBus hands each message to its listener before it returns, so a test decides when things happen.
type directBus map[string]func(body []byte, reply func([]byte))

func (b directBus) Listen(_ context.Context, subject string, handle func([]byte, func([]byte))) error {
	b[subject] = handle
	return nil
}

func (b directBus) Publish(_ context.Context, subject string, body []byte) error {
	if handle := b[subject]; handle != nil {
		handle(body, nil)
	}
	return nil
}

func (b directBus) Ask(_ context.Context, subject string, body []byte) ([]byte, error) {
	replied := make(chan []byte, 1)
	b[subject](body, func(reply []byte) { replied <- reply })
	return <-replied, nil
}

// rig is a twin, a schedule and emulated devices. Time is counted in stages: the devices carry out
// one stage of a step when the test says so, and the test fails if they refuse it.
type rig struct {
	*testing.T
	twin     kernel.Runner
	schedule *schedule
	bus      directBus
	result   hardware.Result
	unread   []events.Event
	// underWay has the steps that have started, in that order.
	underWay []*progressing
	// blinked has the services that a step has taken the light from.
	blinked map[string]bool
	// repeated marks new tasks as ones that an earlier session may have done.
	repeated bool
}

type progressing struct {
	*step
	left stages
}

func newRig(t *testing.T, network events.Network, setUp ...events.Command) *rig {
	r := &rig{T: t, schedule: newSchedule(state.New().Reader), bus: directBus{}, blinked: map[string]bool{}}
	r.twin = kernel.Runner{State: state.New(), Emit: func(e events.Event) error {
		r.unread = append(r.unread, e)
		return nil
	}}
	r.twin.State.Time = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	twintest.Must(t, emulator.Start(t.Context(), r.bus, emulator.Config{}))
	r.bus[hardware.DoneSubject] = func(body []byte, _ func([]byte)) {
		var results hardware.Results
		twintest.Must(t, json.Unmarshal(body, &results))
		r.result = results.Results[0]
	}
	_, err := wire.Ask[hardware.Status](t.Context(), r.bus, hardware.AttachSubject, hardware.Attach{Driver: "test"})
	twintest.Must(t, err)
	r.do(append([]events.Command{&events.ImportTopology{Network: network}}, setUp...)...)
	r.settle()
	clear(r.blinked)
	return r
}

// do has the twin decide commands, and returns the tasks that follow. It starts none.
func (r *rig) do(commands ...events.Command) []*task {
	r.Helper()
	for _, c := range commands {
		_, err := r.twin.Do(r.twin.State.Time, "test", c)
		twintest.Must(r, err)
	}
	return r.read()
}

func (r *rig) read() []*task {
	tasks := tasksOf(r.unread)
	for _, t := range tasks {
		t.admittedAt, t.repeated = time.Now(), r.repeated
		r.schedule.add(t)
	}
	r.unread = nil
	return tasks
}

// start starts all steps that can, and returns the services of those that are under way.
func (r *rig) start() (services []string) {
	for st := r.schedule.start(); st != nil; st = r.schedule.start() {
		left := st.stages(st.method)
		if link := linkChange(st.event.Data); link != nil {
			left = stages{{fibreOp(link.Link, isCut(st.event.Data))}}
		} else if imported, ok := st.event.Data.(*events.TopologyImported); ok {
			_, err := wire.Ask[hardware.Status](r.Context(), r.bus, hardware.PlantSubject, imported.Network)
			twintest.Must(r, err)
		}
		r.underWay = append(r.underWay, &progressing{st, slices.DeleteFunc(left, func(stage []hardware.Op) bool { return len(stage) == 0 })})
	}
	for _, p := range r.underWay {
		if p.service != "" {
			services = append(services, p.service)
		}
	}
	return services
}

// advance carries out a step's next stage, and finishes the step after its last.
func (r *rig) advance(p *progressing) {
	r.Helper()
	if len(p.left) > 0 {
		c := hardware.Command{Service: p.service, Stages: p.left[:1]}
		if p.left = p.left[1:]; len(p.left) == 0 || c.Stages[0][0].Op == hardware.Set && c.Stages[0][0].Entry.Kind == hardware.Carrier {
			c.Needs = p.needs
		}
		twintest.Must(r, wire.Publish(r.Context(), r.bus, hardware.DoSubject, hardware.Batch{Driver: "test", Commands: []hardware.Command{c}}))
		if r.result.Failures != nil {
			r.Fatalf("the devices refuse the step of event %d: %+v", p.event.Seq, r.result.Failures)
		}
		if !r.result.LostAt.IsZero() {
			r.blinked[p.service] = true
		}
	}
	if len(p.left) == 0 {
		r.underWay = slices.DeleteFunc(r.underWay, func(other *progressing) bool { return other == p })
		r.schedule.finish(p.step)
	}
}

// round lets all steps that can run carry out one stage.
func (r *rig) round() {
	r.Helper()
	r.start()
	for _, p := range slices.Clone(r.underWay) {
		r.advance(p)
	}
}

// roundsUntil returns how many rounds it takes for a task to end.
func (r *rig) roundsUntil(t *task) (rounds int) {
	r.Helper()
	for ; t.open > 0; rounds++ {
		r.start()
		if len(r.underWay) == 0 {
			r.Fatalf("%d steps wait, and none runs", t.open)
		}
		r.round()
	}
	return rounds
}

// settle carries out all work, and wants the devices' tables to be the twin's.
func (r *rig) settle() {
	r.Helper()
	for r.start(); len(r.underWay) > 0; r.start() {
		r.round()
	}
	twintest.Same(r, "the steps that never started", r.schedule.open, 0)
	r.wantTablesOf(r.twin.State.Reader)
}

func (r *rig) wantTablesOf(s *state.Reader) {
	r.Helper()
	tables, err := wire.Ask[hardware.Tables](r.Context(), r.bus, hardware.TablesSubject, hardware.TablesQuery{})
	twintest.Must(r, err)
	twintest.Same(r, "the drift", differences(lightpathsOf(s), tables), []hardware.Difference{})
}
