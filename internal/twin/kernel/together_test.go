package kernel_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/events/effects"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/twin/whatif"
)

var (
	firstSeed = flag.Uint64("together.from", 1, "the first seed of TestFeaturesTogether")
	seeds     = flag.Uint64("together.seeds", 100, "how many seeds it runs")
)

// mixed is a branch that is sent commands of every kind, and a replica that knows only its log's bytes.
type mixed struct {
	*testing.T
	kernel.Runner
	mixer   *twintest.Mixer
	replica *state.Tx
	log     []events.Event
	// byHand is the length of the log after the last plan that a person started, which a what-if does not repeat.
	byHand int
	// beforePlan and afterPlan are the states around the last plan that had steps.
	beforePlan, afterPlan *state.Reader
	started               *events.PlanStarted
	seen                  map[string]int
}

func newMixed(t *testing.T, mixer *twintest.Mixer, s *state.Reader, seen map[string]int) *mixed {
	m := &mixed{T: t, mixer: mixer, replica: restored(t, s), seen: seen}
	m.Runner = kernel.Runner{State: state.Begin(s), Emit: m.emit}
	m.State.SetTime(kernel.Later(s.Time, epoch))
	return m
}

func (m *mixed) emit(e events.Event) error {
	m.Logf("    %d %s: %s", e.Seq, e.Data.EventType(), e.Summary())
	twintest.Must(m, m.State.Check())
	twintest.Must(m, twintest.CheckRules(m.State.View("")))
	record, err := engine.Seal(e, engine.Origin{}, epoch, events.Hash{})
	twintest.Must(m, err)
	decoded, err := record.Event()
	twintest.Must(m, err)
	m.log = append(m.log, decoded)
	m.seen[record.Type]++
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		m.seen["added "+data.Shape]++
		for _, c := range data.Claims {
			m.seen[c.Kind]++
		}
	case *events.ServiceRearranged:
		m.seen["rearranged "+data.To.Shape]++
	case *events.PlanStarted:
		m.started = data
		m.seen["plan of "+data.Planner] += min(data.Steps, 1)
		if data.Steps > 0 {
			m.beforePlan, m.afterPlan = m.replica.Freeze(), nil
		}
	case *events.PlanCompleted:
		twintest.Must(m, twintest.CheckUnserved(m.State.View(""), m.started))
		if m.beforePlan != nil && m.afterPlan == nil {
			m.afterPlan = m.State.Freeze()
		}
	case *events.PlanRejected:
		if data.Proposal == 0 && data.Planner != "outside" && data.Planner != merging {
			m.Fatalf("a built-in planner's fresh plan does not fit: %s", data.Detail)
		}
	}
	m.keepSecrets(func(view *domains.DomainView) any {
		seen, _ := view.Event(e.Data, "")
		return seen
	})
	return m.replica.Apply(decoded)
}

// keepSecrets wants what each domain is shown to name no node or link inside another.
func (m *mixed) keepSecrets(shown func(*domains.DomainView) any) {
	g := m.State.Graph
	for _, d := range g.Domains {
		view, err := domains.ViewOf(m.State.Reader, d.Name)
		if err != nil {
			continue // it has no nodes left
		}
		text, err := json.Marshal(shown(view))
		twintest.Must(m, err)
		for _, n := range g.Nodes {
			if !view.SeesNode(n.Name) && bytes.Contains(text, []byte(n.Name)) {
				m.Fatalf("%s is shown node %s: %s", d.Name, n.Name, text)
			}
		}
		for _, l := range g.Links {
			if !view.SeesLink(l.ID) && bytes.Contains(text, []byte(l.ID)) {
				m.Fatalf("%s is shown link %s: %s", d.Name, l.ID, text)
			}
		}
	}
}

func carryOut(r *kernel.Runner, c events.Command) (err error) {
	if edit, ok := c.(*events.EditTopology); ok {
		_, err = r.EditTopology(r.State.Time, "test", edit)
	} else {
		_, err = r.Do(r.State.Time, "test", c)
	}
	return err
}

// send carries out a command, and now and then has a state from a snapshot decide it too.
func (m *mixed) send(c events.Command) {
	text, _ := json.Marshal(c)
	m.Logf("%s %s", c.CommandType(), text)
	twintest.Must(m, c.Validate())
	var other *kernel.Runner
	var decided []events.Event
	if m.mixer.OneIn(8) {
		other = &kernel.Runner{State: restored(m, m.State.Reader), Emit: func(e events.Event) error {
			decided = append(decided, e)
			return nil
		}}
	}
	from := len(m.log)
	err := carryOut(&m.Runner, c)
	if err != nil && events.AsProblem(err).Status == events.StatusFailed {
		m.Fatalf("%s: %v", c.CommandType(), err)
	}
	if strings.HasPrefix(c.CommandType(), "plan.") {
		m.byHand = len(m.log)
	}
	if other != nil {
		twintest.Same(m, "the error of a state from a snapshot", carryOut(other, c), err)
		twintest.Same(m, "the decision of a state from a snapshot", append([]events.Event{}, decided...), append([]events.Event{}, m.log[from:]...))
		twintest.Same(m, "a state from a snapshot", other.State.Snapshot(), m.State.Snapshot())
	}
}

func (m *mixed) wander(commands int) {
	for range commands {
		v := m.State.View("")
		v.Time = m.State.Time
		m.send(m.mixer.Command(v))
	}
	m.keepSecrets(func(view *domains.DomainView) any {
		return projections.SeenView(view, m.State.Reader, m.State.View(""))
	})
	twintest.Same(m, "the replayed state", m.replica.Snapshot(), m.State.Snapshot())
}

// decideAgain runs a what-if, and returns its result and its state.
func (m *mixed) decideAgain(changes *events.ReplayWhatIf) (*events.WhatIfResult, *state.Reader) {
	s, survey := state.New(), whatif.NewSurvey()
	for i, e := range m.log {
		survey.Add(e)
		if i < m.byHand {
			twintest.Must(m, s.Apply(e))
		}
	}
	other := &kernel.Runner{State: s, Emit: func(e events.Event) error {
		m.Logf("    what-if %d %s: %s", e.Seq, e.Data.EventType(), e.Summary())
		return s.Check()
	}}
	replay, err := whatif.NewReplay(other, changes, survey, "test")
	twintest.Must(m, err)
	for _, e := range m.log[m.byHand:] {
		twintest.Must(m, replay.Feed(e))
	}
	result, err := replay.Finish()
	twintest.Must(m, err)
	return result, s.Reader
}

// askWhatIf wants one that changes nothing to end as the history did, and any other to keep the rules.
func (m *mixed) askWhatIf() {
	if result, s := m.decideAgain(&events.ReplayWhatIf{}); !result.SameState {
		m.Fatalf("a what-if with no change parts at %+v: %q", result.Parting, whatif.Diff(m.State.Reader, s).Lines())
	}
	m.decideAgain(&events.ReplayWhatIf{Set: m.mixer.Policy(3).Policy, Scale: 1.5, RemoveLinks: []string{m.State.Graph.Links[0].ID}})
}

const merging = "merge"

// merge makes the change from one state to another, and wants it done or refused in words. If it is done
// and the states are alike but for that change, the services must lie as they do in the second.
func (m *mixed) merge(what string, base, changed *state.Reader, alike bool) {
	steps, err := whatif.Merge(base, changed, m.State.Reader, m.State.Time)
	if err != nil {
		if events.AsProblem(err).Status != events.StatusRefused {
			m.Fatalf("the %s failed: %v", what, err)
		}
		return
	}
	// Planners wait, so that they do not move what has just arrived.
	trial := kernel.Runner{State: state.Begin(m.State.Reader), LeaveTriggers: true}
	plan := &events.SubmitPlan{Planner: merging, Steps: steps}
	_, err = trial.Enact(m.State.Time, "test", *plan)
	if err == nil {
		m.checkLosses(steps, trial.State.Reader)
	}
	if err == nil && alike {
		m.seen[what]++
		d := whatif.Diff(trial.State.Reader, changed)
		// What has started within its lead time arrives as a booking, and what is added anew has no start.
		// Cuts do not come along, so a status may differ where a link does.
		cuts := len(d.Links) > 0
		d.Links, d.Services.Changed = nil, slices.DeleteFunc(d.Services.Changed, func(c whatif.Changed[whatif.Standing]) bool {
			if cuts && c.Old.Status != c.New.Status && reflect.DeepEqual(c.Old.Request, c.New.Request) {
				return true
			}
			return !c.New.Start.IsZero() && c.Old.SizeText()+c.Old.EndsText() == c.New.SizeText()+c.New.EndsText()
		})
		twintest.Same(m, "the difference after the "+what, d.Lines(), []string(nil))
	}
	m.send(kernel.ApprovedPlan{SubmitPlan: plan})
}

// checkLosses wants the preview of some steps to name each service that they end or leave with less, and by how much.
func (m *mixed) checkLosses(steps []events.Step, after *state.Reader) {
	losses, err := kernel.PlanLosses(m.State.Reader, m.State.Time, steps)
	twintest.Must(m, err)
	for _, was := range m.State.Services() {
		is := after.Service(was.ID)
		if is != nil && is.ServedGbps() >= was.ServedGbps() && (is.IsUp() || !was.IsUp()) {
			continue
		}
		i := slices.IndexFunc(losses, func(l events.Loss) bool { return l.Service == was.ID })
		if i < 0 || losses[i].LostGbps < was.ServedGbps()-after.ServedGbps(was.ID) {
			m.Fatalf("the preview does not tell all that %s loses: %+v", was.ID, losses)
		}
	}
}

// promote works on a fork, and merges it. A promotion carries neither time nor degradations, so only a
// fork that has none of those can be compared with the result.
func (m *mixed) promote() {
	m.Log("a fork")
	fork := newMixed(m.T, m.mixer, m.State.Reader, m.seen)
	alike := !m.mixer.OneIn(3)
	for range 12 {
		switch c := m.mixer.Command(fork.State.View("")); c.(type) {
		case *events.AdvanceClock, *events.DegradeLink, *events.MendLink:
			if !alike {
				fork.send(c)
			}
		default:
			fork.send(c)
		}
	}
	m.merge("promotion", m.State.Reader, fork.State.Reader, alike)
}

// undo takes the last plan back, at once or after whatever has happened since.
func (m *mixed) undo() {
	if before, after := m.beforePlan, m.afterPlan; after != nil {
		m.Logf("the undoing of plan %d", before.Seq+1)
		m.merge("undoing", after, before, whatif.Diff(after, m.State.Reader).Lines() == nil && before.Time.Equal(m.State.Time))
	}
}

// exportAndImport works on a fork with those commands that a history has rows for, and wants the file
// of that to lead from the same state to the same state.
func (m *mixed) exportAndImport(format string) {
	m.Log("a fork to export")
	fork := newMixed(m.T, m.mixer, m.State.Reader, m.seen)
	for range 20 {
		switch c := m.mixer.Command(fork.State.View("")); c.(type) {
		case *events.AddService, *events.RemoveService, *events.ResizeService, *events.ChangeBooking, *events.JoinService, *events.LeaveService,
			*events.FailLink, *events.RepairLink, *events.ConfigureIP, *events.SampleTraffic, *events.AdvanceClock:
			fork.send(c)
		}
	}
	var file bytes.Buffer
	w, err := historyfile.NewWriter(&file, format)
	twintest.Must(m, err)
	rows := 0
	for i, e := range fork.log {
		// A history has no row for the step of a clock, and so none for the compaction that it may set off.
		if _, triggers := e.Data.(*events.PlannerTriggered); triggers && i > 0 && e.Cause == fork.log[i-1].Seq {
			if _, advanced := fork.log[i-1].Data.(*events.ClockAdvanced); advanced {
				return
			}
		}
		if row, ok := effects.Row(e); ok {
			twintest.Must(m, w.Write(row))
			rows++
		}
	}
	twintest.Must(m, w.Close())
	if rows == 0 {
		return
	}
	m.Log(file.String())
	history, err := historyfile.Read("export", file.Bytes(), historyfile.Options{})
	twintest.Must(m, err)
	other := kernel.Runner{State: state.Begin(m.State.Reader)}
	for i := range history.Rows {
		_, err := other.Play(&history.Rows[i], "")
		twintest.Must(m, err)
	}
	twintest.Must(m, other.CatchUp(fork.State.Time))
	twintest.Same(m, "the difference after an import", whatif.Diff(fork.State.Reader, other.State.Reader).Lines(), []string(nil))
	twintest.Same(m, "the hash after an import", other.State.Hash(), fork.State.Hash())
	m.seen["import"]++
}

// clear removes everything, and wants all that was held to be free.
func (m *mixed) clear() {
	for _, svc := range m.State.View("").Services {
		m.send(&events.RemoveService{ID: svc.ID})
	}
	s := m.State
	if v := s.View(""); len(v.Services) > 0 || !s.Spectrum.Equal(&s.Graph.EmptySpectrum().View) {
		m.Fatalf("slices are held, or services are left: %+v", v.Services)
	}
	for i := range s.PoolCount() {
		if p := s.Pool(i); s.InUse(i) != 0 || p != nil && s.Policy.Power.Reserve >= 0 && p.On != 0 {
			m.Fatalf("transponders are in use or on %s", s.PoolPlace(i).Where())
		}
	}
	wantFree := func(kind, at, name string) {
		if total, free := s.Stock(kind, at, name); free != total {
			m.Fatalf("%d of %d %s %s are free at %s", free, total, name, kind, at)
		}
	}
	for _, d := range s.Graph.Domains {
		wantFree(events.Converter, d.Name, "")
	}
	for _, n := range s.Graph.Nodes {
		for name := range n.Functions {
			wantFree(events.Function, n.Name, name)
		}
	}
}

// TestFeaturesTogether mixes every kind of service, command, planner and policy. A seed that fails
// prints its commands and events.
func TestFeaturesTogether(t *testing.T) {
	t.Parallel()
	seen, ran := map[string]int{}, 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			defer func() {
				if p := recover(); p != nil {
					t.Fatalf("panic: %v\n%s", p, debug.Stack())
				}
			}()
			ran++
			m := newMixed(t, twintest.NewMixer(seed), state.New().Reader, seen)
			m.send(&events.ImportTopology{Network: m.mixer.Network()})
			m.send(m.mixer.Policy(2))
			m.wander(60)
			m.askWhatIf()
			m.promote()
			m.exportAndImport([]string{"csv", "jsonl"}[seed%2])
			for range 8 {
				m.wander(3)
				m.undo()
			}
			m.clear()
		})
	}
	if ran < 100 {
		return
	}
	// The test is worth only what its commands reach.
	for _, outcome := range []string{
		"added parts", "added segments", "added trees", "added mesh", "rearranged parts", "rearranged segments", "rearranged trees", "rearranged mesh",
		events.Converter, events.Function, "service.started", "destinations.changed", "transponder.switched", "ip.changed", "mapping.set",
		"promotion", "undoing", "import",
		"plan of restoration", "plan of after_repair", "plan of compact", "plan of margin", "plan of reprovision", "plan of resize",
	} {
		if seen[outcome] == 0 {
			t.Errorf("no command led to %q", outcome)
		}
	}
	t.Log(seen)
}
