package driver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/wait"
)

const (
	// attempts is how often a command is tried.
	attempts   = 3
	retryPause = 20 * time.Millisecond
)

// task is one event's work, or a whole plan's.
type task struct {
	first events.Event
	// plan is nil for a single event, which is then the only step.
	plan  *events.PlanStarted
	steps []events.Event
	// completed is set if the log has the plan's end already.
	completed bool
	// repeated is set if an earlier session may have done some or all of it.
	repeated bool
	done     end
	// boots has, by step, the transponders that must boot before it.
	boots map[int64][]hardware.Op
	// lives has, by step, the life of the service that it lights.
	lives map[int64]*life
	// spare is how many transponders the twin has left in the pools that the task only takes from.
	// passed has the tasks that free some there, for which it has therefore not waited.
	spare  map[poolKey]int
	passed []end

	// darkSince and dark are by service, on the devices' clock.
	darkSince map[string]time.Time
	dark      map[string]time.Duration

	admittedAt time.Time
	// named is set, under the session's mu, once the log has been told that it is done out of turn.
	named bool
}

func (t *task) last() int64 {
	if len(t.steps) == 0 {
		return t.first.Seq
	}
	return t.steps[len(t.steps)-1].Seq
}

// carryOut takes the devices through a task's steps. An error ends the session.
func (s *session) carryOut(t *task) error {
	ending := events.PlanCompleted{Outcome: events.Done}
	if s.past.undone[t.first.Seq] {
		ending = events.PlanCompleted{Outcome: events.Undone, Detail: "a step failed before the driver restarted"}
	}
	steps := t.steps
	if s.wasReversed(t) {
		steps = nil
	}
	for i, step := range steps {
		failed, err := s.step(t, step)
		if err != nil {
			return err
		} else if failed == nil {
			continue
		}
		// Now, to hold the watermark; and again once the twin has been changed, so that no
		// comparison goes by a state from in between.
		s.noteTrouble(false)
		defer s.noteTrouble(false)
		if _, lit := effects.Relit(step.Data); len(lit) == 0 {
			continue // what would not be cleared is drift, and is mended as such
		}
		if ending.Outcome == events.Done {
			ending = events.PlanCompleted{Outcome: events.Partial, Detail: fmt.Sprintf("step %d failed at %s: %s", i+1, failed.Node, failed.Detail)}
			if undone, err := s.undo(t, i); err != nil {
				return err
			} else if undone {
				ending.Outcome = events.Undone
				break
			}
		}
		if err := s.abandon(t, step); err != nil {
			return err
		}
	}
	if t.plan != nil && !t.completed {
		ending.Planner, ending.Proposal, ending.DarkMS = t.plan.Planner, t.plan.Proposal, t.darkMS(s.speed())
		s.note(func(r *events.ReportHardware) {
			r.Plans = append(r.Plans, events.Caused[events.PlanCompleted]{Cause: t.first.Seq, Data: ending})
		})
	}
	return nil
}

// step carries out one event, and returns the failure on which it was given up.
func (s *session) step(t *task, e events.Event) (*hardware.Failure, error) {
	if imported, ok := e.Data.(*events.TopologyImported); ok {
		return nil, s.sendPlant(&imported.Network)
	}
	if switched, ok := e.Data.(*events.TransponderSwitched); ok {
		return s.insist(t, e.Seq, hardware.Command{Stages: stages{poolOps(hardware.Power, switched)}})
	}
	change, wear := linkChange(e.Data), effects.Quality(e.Data)
	switch {
	case wear != nil && (wear.ObservedAt.IsZero() || t.repeated && s.attached.Fresh):
		return s.insist(t, e.Seq, hardware.Command{Stages: stages{{wearOp(wear.Link, wear.Degradation)}}})
	case wear != nil:
	case change == nil:
		return s.relight(t, e)
	case change.ObservedAt.IsZero() || t.repeated && s.attached.Fresh:
		return s.insist(t, e.Seq, hardware.Command{Stages: stages{{fibreOp(change.Link, isCut(e.Data))}}})
	}
	return nil, nil // the devices told of it themselves
}

func (s *session) sendPlant(network *events.Network) error {
	status, err := ask[hardware.Status](s, hardware.PlantSubject, network)
	if err == nil {
		s.heed(status)
	}
	return err
}

// insist tries a command until it works or has failed too often, and puts each failure on record.
// The sparing stages, if there are any, take over where a node has no transponder to spare.
func (s *session) insist(t *task, cause int64, c hardware.Command, sparing ...[]hardware.Op) (*hardware.Failure, error) {
	for attempt := 1; ; {
		if c.Stages = slices.DeleteFunc(c.Stages, func(stage []hardware.Op) bool { return len(stage) == 0 }); len(c.Stages) == 0 {
			return nil, nil
		}
		r, err := s.send(c)
		if err != nil {
			return nil, err
		}
		failed := hardware.Failure{Node: cmp.Or(c.Stages[0][0].Node(), c.Stages[0][0].Link), Detail: "no result came in time"}
		if r != nil {
			t.noteLight(c.Service, r)
			switch {
			case len(r.Failures) == 0:
				return nil, nil
			case t.passed != nil && r.Failures[0].Reason == hardware.NoTransponder:
				// Some have failed, which the twin does not count.
				if err := s.await(t.passed); err != nil {
					return nil, err
				}
				t.passed = nil
				continue
			case sparing != nil && r.Failures[0].Reason == hardware.NoTransponder:
				c.Stages, sparing = sparing, nil
				continue
			case t.repeated && !s.attached.Fresh && slices.ContainsFunc(r.Failures, isTaken):
				// The devices are past this event, and a later one has its place. If not, the
				// comparison that ends the catching up will find it.
				return nil, nil
			case spareTheSilent(&c, r.Failures):
				continue
			}
			failed = r.Failures[0]
		}
		s.note(func(r *events.ReportHardware) {
			r.Faults = append(r.Faults, events.Caused[events.HardwareFaulted]{Cause: cause, Data: events.HardwareFaulted{
				Device: failed.Node, Service: c.Service, Detail: failed.Detail,
				Attempt: attempt, GaveUp: attempt == attempts, ObservedAt: events.Instant(time.Now()),
			}})
		})
		if attempt == attempts {
			return &failed, nil
		}
		if !wait.Pause(s.ctx, time.Duration(attempt)*retryPause) {
			return nil, s.ctx.Err()
		}
		attempt++
	}
}

func isTaken(f hardware.Failure) bool {
	return f.Reason == hardware.Collision || f.Reason == hardware.NoTransponder
}

// spareTheSilent takes out of a command what it would clear or power at nodes that do not answer, so
// that services can leave them. Such a node is compared with the twin when it is back.
func spareTheSilent(c *hardware.Command, failures []hardware.Failure) (changed bool) {
	for i, stage := range c.Stages {
		c.Stages[i] = slices.DeleteFunc(stage, func(op hardware.Op) bool {
			return (op.Op == hardware.Clear || op.Op == hardware.Power) && slices.ContainsFunc(failures, func(f hardware.Failure) bool {
				return f.Reason == hardware.Unreachable && f.Node == op.Node()
			})
		})
		changed = changed || len(c.Stages[i]) < len(stage)
	}
	return changed
}

// noteLight adds up how long a plan leaves a service dark. An outage that began before the plan,
// as with a cut, counts from its beginning.
func (t *task) noteLight(service string, r *hardware.Result) {
	if t.plan == nil || service == "" {
		return
	}
	if t.dark == nil {
		t.dark, t.darkSince = map[string]time.Duration{}, map[string]time.Time{}
	}
	since, outage := cmp.Or(t.darkSince[service], r.LostAt), time.Duration(0)
	if !since.IsZero() && !r.LitAt.IsZero() {
		since, outage = time.Time{}, r.LitAt.Sub(since)
	}
	t.darkSince[service] = since
	t.dark[service] += outage
}

// darkMS returns the outages in the twin's time. One that has not ended counts up to now.
func (t *task) darkMS(speed float64) map[string]float64 {
	for _, step := range t.steps {
		if removed, ok := step.Data.(*events.ServiceRemoved); ok {
			delete(t.dark, removed.ID)
		}
	}
	ms := make(map[string]float64, len(t.dark))
	for service, dark := range t.dark {
		if since := t.darkSince[service]; !since.IsZero() {
			dark += time.Since(since)
		}
		ms[service] = math.Round(max(0, dark.Seconds())*speed*1e6) / 1000
	}
	return ms
}
