// Package whatif asks what would have been, and what would be: it decides a history again,
// cuts links in thought, compares two states, and merges one into another. It does no I/O.
package whatif

import (
	"maps"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// Replay runs two worlds in step. The actual one only applies what was recorded; the other is
// given the same requests, removals, cuts, repairs and degradations, and decides them itself.
type Replay struct {
	changes *events.ReplayWhatIf
	actor   string
	survey  *Survey
	network networkChanges

	actual      *state.Tx
	runner      *kernel.Runner
	pacer       *pacer
	then, other *meter
	parting     parting
	fates       fates
	drawn       int
	batch       *batch
}

// NewReplay begins at the runner's state, which both worlds share, and makes the changes to it.
// The survey must have seen the whole history.
func NewReplay(runner *kernel.Runner, changes *events.ReplayWhatIf, survey *Survey, actor string) (*Replay, error) {
	if _, err := runner.State.Policy.With(changes.Set); err != nil {
		return nil, err
	}
	r := &Replay{
		changes: changes, actor: actor, survey: survey, network: networkChanges{ReplayWhatIf: changes},
		actual: state.Begin(runner.State.Reader), runner: runner, pacer: newPacer(runner, survey.planners.found()),
	}
	r.then, r.other = newMeter(r.actual.Reader, survey.late), newMeter(runner.State.Reader, survey.late)
	emit := runner.Emit
	runner.Emit = func(e events.Event) error {
		r.other.add(e)
		r.parting.other(e)
		if emit == nil {
			return nil
		}
		return emit(e)
	}
	now := runner.State.Time
	if len(changes.Set) > 0 {
		if _, err := runner.Do(now, actor, &events.SetPolicy{Policy: changes.Set}); err != nil {
			return nil, err
		}
	}
	if present := runner.State.Graph.Network; len(present.Links) > 0 && r.network.any() {
		if err := r.setNetwork(now, actor, present); err != nil {
			return nil, err
		}
	}
	return r, r.pacer.look(r.actual.Seq, now)
}

// Feed takes the next event of the actual history.
func (r *Replay) Feed(e events.Event) error {
	if err := r.actual.Replay(e); err != nil {
		return err
	}
	r.then.add(e)
	r.parting.actual(e)
	if err := r.pacer.before(e); err != nil {
		return err
	}
	if err := r.mirror(e); err != nil {
		return err
	}
	return r.pacer.after(e)
}

// mirror gives the other world what an actual event was asked to do, if anything.
func (r *Replay) mirror(e events.Event) error {
	if row, ok := effects.Row(e); ok && r.batch != nil {
		return r.gather(e, &row)
	} else if ok {
		return r.play(e, &row)
	}
	var err error
	switch data := e.Data.(type) {
	case *events.TopologyImported:
		err = r.setNetwork(e.Time, e.Actor, data.Network)
	case *events.VirtualBatchDecided:
		r.batch = &batch{verdicts: data.Networks, actual: map[string]events.Event{}, requests: map[string]events.Request{}}
	case *events.MappingSet:
		err = r.repeat(e, kernel.RepeatMapping{SetMapping: &events.SetMapping{Domains: data.Domains}})
	case *events.PolicySet:
		kept := maps.Clone(data.Policy)
		maps.DeleteFunc(kept, func(key string, _ events.Setting) bool { return r.changes.Set[key] != "" })
		if len(kept) > 0 {
			_, err = r.runner.Do(e.Time, e.Actor, &events.SetPolicy{Policy: kept})
		}
	case *events.ClockAdvanced:
		_, err = r.runner.Do(e.Time.Add(-time.Duration(data.Duration)), e.Actor, &events.AdvanceClock{Duration: data.Duration})
	}
	return err
}

// repeat passes over a command that has nothing to act on in the other world.
func (r *Replay) repeat(e events.Event, c events.Command) error {
	if err := r.runner.CatchUp(e.Time); err != nil {
		return err
	}
	if _, err := r.runner.Do(e.Time, e.Actor, c); err != nil && events.AsProblem(err).Status == events.StatusFailed {
		return err
	}
	return nil
}

func (r *Replay) play(e events.Event, row *events.Row) error {
	if row.Link != "" {
		if _, exists := r.runner.State.Graph.LinkByID(row.Link); !exists {
			return nil // it was taken away
		}
	}
	switch row.Action {
	case events.ActionAdd:
		return r.request(e, row)
	case events.ActionResize, events.ActionChange:
		r.adapt(&row.Request)
	}
	_, err := r.runner.Play(row, "")
	if err != nil && row.Action != events.ActionRemove && events.AsProblem(err).Status != events.StatusFailed {
		return nil // the service is not there to be changed, or is another by now
	}
	return err
}

// prepare readies the other world for a request, and the request for the other world.
func (r *Replay) prepare(e events.Event, row *events.Row) error {
	if err := r.runner.CatchUp(e.Time); err != nil {
		return err
	}
	if r.runner.State.Has(row.ID) {
		// It was refused in reality and is asked for again. The new request takes its place.
		if _, err := r.runner.Do(e.Time, e.Actor, &events.RemoveService{ID: row.ID}); err != nil {
			return err
		}
	}
	r.adapt(&row.Request)
	return nil
}

func (r *Replay) request(e events.Event, row *events.Row) error {
	if err := r.prepare(e, row); err != nil {
		return err
	}
	if r.survey.isEndless(e.Seq) {
		// Only a request that gets in needs an end, and one that does not is recorded as it was.
		decided, err := r.runner.Decide(e.Time, &events.AddService{Request: row.Request})
		if err == nil && kernel.Refusal(kernel.Outcome(decided)) == nil {
			if row.Duration = r.survey.draw(e.Seq); row.Duration > 0 {
				r.drawn++
			}
		}
	}
	outcome, err := r.runner.Play(row, "")
	if err == nil {
		r.fates.note(row.ID, fateOf(e.Data), fateOf(outcome))
	}
	return err
}

// adapt scales a request, and drops a prescribed place that the other network does not have.
func (r *Replay) adapt(request *events.Request) {
	g := r.runner.State.Graph
	if scale := r.changes.Scale; scale > 0 {
		const rounding = 1e-9
		resize := func(gbps *float64, width *int) {
			*gbps, *width = *gbps*scale, min(int(math.Ceil(float64(*width)*scale-rounding)), events.MaxSlices)
		}
		resize(&request.Gbps, &request.Slices)
		if request.Virtual != nil {
			request.Virtual = &events.VirtualNetwork{Kind: request.Virtual.Kind, Links: slices.Clone(request.Virtual.Links)}
			for i := range request.Virtual.Links {
				resize(&request.Virtual.Links[i].Gbps, &request.Virtual.Links[i].Slices)
			}
		}
	}
	if request.Route != nil {
		if _, err := g.RoutesVia(request.Route); err != nil {
			request.Route, request.FirstSlice = nil, nil
		}
	}
	if request.FirstSlice != nil && *request.FirstSlice+max(request.Slices, 1) > g.Grid.Slices {
		request.FirstSlice = nil
	}
	isScaled := r.changes.Scale > 0 && r.changes.Scale != 1
	if isScaled || request.FirstSlice == nil || *request.FirstSlice+request.Width > g.Grid.Slices {
		request.Width = 0
	}
}

// Finish brings the other world to the time of the last actual event, and reports on both.
func (r *Replay) Finish() (*events.WhatIfResult, error) {
	end := r.actual.Time
	if err := r.network.checkUsed(); err != nil {
		return nil, err
	}
	if err := r.runner.CatchUp(end); err != nil {
		return nil, err
	}
	if s := r.runner.State; s.Time.Before(end) {
		step := &events.ClockAdvanced{Duration: events.Duration(end.Sub(s.Time))}
		if err := r.runner.Record(end, r.actor, step); err != nil {
			return nil, err
		}
	}
	result := &events.WhatIfResult{
		Ack: events.OK(r.runner.State.Seq), Branch: r.changes.Name, Actual: r.then.finish(end), WhatIf: r.other.finish(end),
		Parting: r.parting.finish(r.actual.Seq, end), Drawn: r.drawn,
	}
	result.SameState = result.Actual.Hash == result.WhatIf.Hash
	result.Differing, result.Fates = r.fates.finish(r.then.secondsDown, r.other.secondsDown)
	result.Audit = events.AuditTotals{Actual: r.then.audited(end), WhatIf: r.other.audited(end)}
	return result, nil
}
