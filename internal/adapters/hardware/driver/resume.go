package driver

import (
	"maps"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/state"
	"flextwin/internal/wait"
)

// past is what lies beyond the watermark when a session begins. It does not change afterwards.
type past struct {
	through int64
	// open has the start of each plan that has not ended, and undone those that were rolled back.
	open   map[int64]*events.PlanStarted
	undone map[int64]bool
	// cut has the links that people have failed or repaired, and whether they left each one down.
	cut map[string]bool
	// degradation has what people have degraded or mended, in order.
	degradation []hardware.Op
}

// resume brings the devices from wherever they are to the present of main. It goes through the
// events beyond the watermark, so that a plan that was half done ends step by step; if they are
// too many, it goes straight to the present state.
func (s *session) resume() (err error) {
	var devices state.Devices
	if s.branch, devices, err = s.Engine.MainHead(s.ctx); err != nil {
		return err
	}
	s.setAway(nil)
	if s.past, err = s.readPast(devices); err != nil {
		return err
	}
	s.mu.Lock()
	s.through, s.confirmed = devices.Confirmed, devices.Confirmed
	s.mu.Unlock()
	s.read = s.branch.Seq
	// What is unconfirmed now is half of farBehind at most, so that more may come while it is done.
	replay := devices.Work > devices.Confirmed && s.branch.Seq-devices.Confirmed <= farBehind/2
	if replay {
		s.read = devices.Confirmed
	}
	from, err := s.startAt(s.read, !replay)
	if err != nil {
		return err
	}
	s.mu.Lock()
	s.schedule = newSchedule(from)
	s.mu.Unlock()
	s.noteFailing(s.attached)
	s.group.Go(s.dispatch)
	// Devices that were not there, or have been left behind, have not drifted.
	skipped := !replay && devices.Work > devices.Confirmed
	if s.attached.Fresh || skipped {
		if _, err := s.compare(from, true, s.attached.Fresh && !s.Embedded); err != nil {
			return err
		}
	}
	if skipped {
		s.skipPast(devices.Work)
	}
	_, err = s.reconcile(true)
	return err
}

func (s *session) readPast(devices state.Devices) (*past, error) {
	p := &past{through: s.branch.Seq, open: map[int64]*events.PlanStarted{}, undone: map[int64]bool{}, cut: map[string]bool{}}
	if devices.Work <= devices.Confirmed {
		return p, nil
	}
	return p, engine.Scan(s.ctx, s.Engine.Log, &s.branch, devices.Confirmed, p.through, func(r *events.Record) error {
		if !strings.HasPrefix(r.Type, "plan.") && !strings.HasPrefix(r.Type, "link.") {
			return nil
		}
		e, err := r.Event()
		switch data := e.Data.(type) {
		case *events.PlanStarted:
			p.open[e.Seq] = data
			if data.Planner == effects.RollbackPlanner {
				p.undone[e.Cause] = true
			}
		case *events.PlanCompleted:
			delete(p.open, e.Cause)
		}
		if degradation := effects.Quality(e.Data); degradation != nil && degradation.ObservedAt.IsZero() {
			p.degradation = append(p.degradation, degradationOp(degradation.Link, degradation.Degradation))
		}
		if change := linkChange(e.Data); change != nil && change.ObservedAt.IsZero() {
			p.cut[change.Link] = isCut(e.Data)
		} else if change != nil {
			delete(p.cut, change.Link)
		}
		return err
	})
}

// startAt returns main as of an event, and gives the devices its plant and its cuts.
func (s *session) startAt(seq int64, skipping bool) (*state.Reader, error) {
	from, err := s.Engine.State(s.ctx, events.Main, "")
	if err == nil && from.Seq != seq {
		from, err = s.stateAt(seq)
	}
	if err != nil || seq == 0 {
		return from, err
	}
	last, err := s.Engine.Log.Read(s.ctx, &s.branch, seq-1, seq)
	if err != nil {
		return nil, err
	} else if len(last) == 0 {
		return nil, errReplaced
	}
	s.head = last[0].Hash
	network, cuts := &from.Graph.Network, map[string]bool{}
	if len(network.Links) == 0 {
		return from, nil
	}
	if skipping {
		maps.Copy(cuts, s.past.cut)
	}
	downLinks := from.DownLinks()
	observed, err := s.observedCuts(downLinks, seq)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	s.links, s.degraded = network.Links, from.Optics.Degraded()
	for _, link := range downLinks {
		s.down[link], s.seenDark[link] = true, observed[link]
		if s.attached.Fresh {
			cuts[link] = true
		}
	}
	s.mu.Unlock()
	// Devices that have a plant may be past this event, and have a later one.
	if s.attached.Fresh || skipping {
		if err := s.sendPlant(network); err != nil {
			return nil, err
		}
	}
	var stage []hardware.Op
	if s.attached.Fresh {
		for link, all := range from.Optics.Degraded() {
			for _, d := range all {
				stage = append(stage, degradationOp(link, d))
			}
		}
	} else if skipping {
		stage = slices.Clone(s.past.degradation)
	}
	for link, down := range cuts {
		stage = append(stage, fibreOp(link, down))
	}
	_, err = s.sendWithRetries(standaloneStep(0), hardware.Command{Stages: stages{stage}})
	return from, err
}

func (s *session) stateAt(seq int64) (*state.Reader, error) {
	return s.Engine.State(s.ctx, events.Main, events.AtSeq(seq))
}

// observedCuts says for links that are down as of an event whether it was devices that reported
// them, which may have seen them repaired while no driver was there.
func (s *session) observedCuts(links []string, through int64) (map[string]bool, error) {
	const page = 4096
	observed := map[string]bool{}
	// Devices that start fresh are told of every cut, and show it.
	for ; !s.attached.Fresh && len(observed) < len(links) && through > 0; through -= page {
		records, err := s.Engine.Log.Read(s.ctx, &s.branch, max(0, through-page), through)
		if err != nil {
			return nil, err
		}
		for _, r := range slices.Backward(records) {
			if r.Type != (*events.LinkFailed)(nil).EventType() {
				continue
			}
			e, err := r.Event()
			if err != nil {
				return nil, err
			}
			cut := linkChange(e.Data)
			if _, later := observed[cut.Link]; !later && slices.Contains(links, cut.Link) {
				observed[cut.Link] = !cut.ObservedAt.IsZero()
			}
		}
	}
	return observed, nil
}

// skipPast confirms work that was not gone through, and ends its plans.
func (s *session) skipPast(through int64) {
	s.note(func(r *events.ReportHardware) {
		s.through = through
		for _, plan := range slices.Sorted(maps.Keys(s.past.open)) {
			started := s.past.open[plan]
			ending := events.PlanCompleted{
				Planner: started.Planner, Proposal: started.Proposal, Outcome: events.Done, Detail: "the devices went straight to the present state",
			}
			if s.past.undone[plan] {
				ending.Outcome = events.Undone
			}
			r.Plans = append(r.Plans, events.Caused[events.PlanCompleted]{Cause: plan, Data: ending})
		}
	})
	wait.Wake(s.news)
}
