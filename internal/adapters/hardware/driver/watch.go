package driver

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
)

// watcher is the part of a session that watches alarms.
type watcher struct {
	alarms chan struct{}
	// looking lets one look at a time compare the alarms with the twin. It guards losses, which is
	// the devices' count of them as of the last fix of the tables.
	looking sync.Mutex
	losses  int

	// The rest is under mu. links, down and degradations are the twin's, as far as the log has been read.
	links    []events.Link
	down     map[string]bool
	degraded map[string][]events.Degradation
	// seenDark has the links that the devices have shown dark since they were last up. Real fibres
	// do not go dark when a person fails a link, and that must not be mistaken for its repair.
	seenDark map[string]bool
	// plantSteps counts the unfinished steps that change those, and plantChanges all there have been.
	plantSteps, plantChanges int
}

func (st *step) changesPlant() bool {
	_, imports := st.event.Data.(*events.TopologyImported)
	return imports || linkChange(st.event.Data) != nil || effects.Quality(st.event.Data) != nil
}

func (s *session) notePlant(t *task) {
	for _, st := range t.steps {
		if !st.changesPlant() {
			continue
		}
		s.plantSteps++
		s.plantChanges++
		step := st.event
		if change := linkChange(step.Data); change != nil {
			s.down[change.Link] = isCut(step.Data)
			s.seenDark[change.Link] = isCut(step.Data) && !change.ObservedAt.IsZero()
		} else if degradation := effects.Quality(step.Data); degradation != nil {
			s.degraded[degradation.Link] = effects.Degrade(s.degraded[degradation.Link], degradation.Degradation)
		} else if imported, ok := step.Data.(*events.TopologyImported); ok {
			down, degraded := map[string]bool{}, map[string][]events.Degradation{}
			for _, l := range imported.Network.Links {
				down[l.ID], degraded[l.ID] = s.down[l.ID], s.degraded[l.ID]
			}
			s.links, s.down, s.degraded = imported.Network.Links, down, degraded
		}
	}
}

// status asks the devices how they are. It is an error if they are no longer the same ones.
func (s *session) status() (*hardware.Status, error) {
	status, err := ask[hardware.Status](s, hardware.StatusSubject, struct{}{})
	if err == nil && status.Boot != s.attached.Boot {
		err = fmt.Errorf("%w: the devices have restarted", errStartOver)
	}
	return status, err
}

// watch looks at the devices whenever they raise an alarm, and regularly in case one was lost.
func (s *session) watch() error {
	for {
		select {
		case <-s.alarms:
		case <-time.After(pollEvery):
		case <-s.ctx.Done():
			return nil
		}
		if err := s.look(); err != nil {
			return err
		}
	}
}

// look has lost tables filled again, and records the links that have gone dark or come back. It
// compares conditions and does not count alarms, so a cut is recorded once however many it raises.
func (s *session) look() error {
	s.looking.Lock()
	defer s.looking.Unlock()
	for {
		status, commands, err := s.observe()
		if err != nil || status == nil {
			return err
		}
		if status.Losses == s.losses {
			return s.submitAll(commands)
		}
		s.losses = status.Losses
		if err := s.fixLostTables(); err != nil {
			return err
		}
	}
}

// observe returns the devices' status, and the commands that bring the twin's links into line with it.
// It returns neither while the twin's own changes to links are under way.
func (s *session) observe() (*hardware.Status, []events.Command, error) {
	s.mu.Lock()
	changes, atRest := s.plantChanges, s.plantSteps == 0 && s.current.Load() == s
	s.mu.Unlock()
	status, err := s.status()
	if err != nil {
		return nil, nil, err
	}
	s.noteFailing(status)
	if !atRest {
		return nil, nil, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if changes != s.plantChanges {
		return status, nil, nil
	}
	return status, append(s.linkCommands(status), s.degradationCommands(status)...), nil
}

// fixLostTables has the tables fixed. That waits for the devices to rest, so it records cuts meanwhile.
func (s *session) fixLostTables() error {
	fixed := make(chan error, 1)
	go func() {
		// A transponder that works again may be what a service that is down has lacked.
		fixed <- s.inFollower(func() error { s.noteTrouble(true); return s.fixAfterFaults() })
	}()
	for {
		select {
		case err := <-fixed:
			return err
		case <-time.After(pollEvery):
		}
		_, commands, err := s.observe()
		if err == nil {
			err = s.submitAll(slices.DeleteFunc(commands, func(c events.Command) bool { _, cut := c.(*events.FailLink); return !cut }))
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) submitAll(commands []events.Command) error {
	// Together, so that restoration knows of all the links of a failed node.
	var all errgroup.Group
	all.SetLimit(mostTasks)
	for _, c := range commands {
		all.Go(func() error {
			if _, err := s.submit(c); !isRefusal(err) { // the twin knows already if it refuses
				return err
			}
			return nil
		})
	}
	return all.Wait()
}

// noteFailing tells the schedule where transponders have failed.
func (s *session) noteFailing(status *hardware.Status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.schedule == nil {
		return
	}
	s.schedule.failing = map[string]bool{}
	for _, a := range status.Alarms {
		if a.Kind == hardware.TransponderFailed {
			s.schedule.failing[a.Node] = true
		}
	}
}

// linkCommands finds the failed links: those of which an end sees no light, or neither end
// answers. A link is repaired once both ends see light again.
func (s *session) linkCommands(status *hardware.Status) (commands []events.Command) {
	type port struct{ node, link string }
	now, lost, silent := time.Now(), map[port]time.Time{}, map[string]bool{}
	for _, a := range status.Alarms {
		if a.Kind == hardware.LossOfLight {
			lost[port{a.Node, a.Link}] = cmp.Or(a.Since, now)
		}
	}
	for _, node := range status.Silent {
		silent[node] = true
	}
	for _, l := range s.links {
		atA, atB := lost[port{l.A, l.ID}], lost[port{l.B, l.ID}]
		dark := !atA.IsZero() || !atB.IsZero() || silent[l.A] && silent[l.B]
		change := events.FailLink{LinkRef: events.LinkRef{Link: l.ID}, ObservedAt: events.Instant(cmp.Or(atA, atB, now))}
		if dark {
			s.seenDark[l.ID] = true
		}
		switch {
		case dark && !s.down[l.ID]:
			commands = append(commands, new(change))
		case !dark && s.down[l.ID] && !silent[l.A] && !silent[l.B] && s.seenDark[l.ID]:
			commands = append(commands, new(events.RepairLink(change)))
		}
	}
	return commands
}
