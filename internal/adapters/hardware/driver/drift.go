package driver

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/planners/reoptimize"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
	"flextwin/internal/wait"
)

// maxListedDifferences is how many differences a drift.mended event spells out.
const maxListedDifferences = 20

// reconcile takes the devices to main's present, lets them come to rest, and compares the two.
// Later events wait meanwhile, so work under way never shows as a difference; a cut has it start over.
func (s *session) reconcile(fix bool) (*hardware.Drift, error) {
	for {
		if err := s.followThroughLongWork(); err != nil {
			return nil, err
		}
		s.mu.Lock()
		troubles := s.troubles
		s.mu.Unlock()
		now, err := s.Engine.State(s.ctx, events.Main, "")
		if err != nil {
			return nil, err
		}
		b, err := s.mainHead()
		b.Seq = now.Seq
		if err == nil {
			err = s.readTo(&b)
		}
		if err != nil {
			return nil, err
		}
		atRest, err := s.awaitRest()
		if err != nil {
			return nil, err
		}
		// A task that gave up has changed the twin since.
		s.mu.Lock()
		calm := troubles == s.troubles
		s.mu.Unlock()
		if atRest && calm {
			return s.compare(now, fix, true)
		}
	}
}

// fixAfterFaults deals with the aftermath of commands that were given up, and of lost tables.
func (s *session) fixAfterFaults() error {
	s.mu.Lock()
	needed := s.needsFix
	s.mu.Unlock()
	if !needed {
		return nil
	}
	if _, err := s.reconcile(true); err != nil {
		return err
	}
	now, err := s.Engine.State(s.ctx, events.Main, "")
	if err != nil {
		return err
	}
	last := now.Devices.Work
	// No task runs now, so nothing else writes these fields.
	for _, p := range []struct {
		planner string
		policy  state.Switch
		needs   func(*state.Service) bool
	}{{restore.Name, now.Policy.Restoration, isUnlit}, {reoptimize.Name, now.Policy.AfterRepair, isUnprotected}} {
		if !s.restore || p.policy == state.Off || now.ServicesWhere(p.needs) == nil {
			continue
		}
		if seq, err := s.submit(&events.RunPlanner{Planner: p.planner}); err == nil {
			last = seq
		} else if !isRefusal(err) {
			return err
		}
	}
	s.mu.Lock()
	s.needsFix, s.restore, s.holdFor = false, false, last
	s.mu.Unlock()
	wait.Wake(s.news)
	return nil
}

func isUnlit(svc *state.Service) bool { return !svc.IsUp() }

func isUnprotected(svc *state.Service) bool { return svc.Protected && len(svc.Lightpaths) == 1 }

// compare reads the devices' tables, which must be at rest, and sets them against a state.
func (s *session) compare(twin *state.Reader, fix, record bool) (*hardware.Drift, error) {
	tables, err := ask[hardware.Tables](s, hardware.TablesSubject, hardware.TablesQuery{})
	if err != nil {
		return nil, err
	}
	lightpaths := lightpathsOf(twin)
	drift := &hardware.Drift{Seq: twin.Seq, Differences: append(differences(lightpaths, tables), poolDifferences(twin, tables)...)}
	if !fix {
		return drift, nil
	}
	observed := events.Instant(time.Now())
	fixed, err := s.fixDrift(drift.Differences, twin, lightpaths)
	drift.Mended = len(fixed)
	if err != nil || len(fixed) == 0 || !record {
		return drift, err
	}
	told := &events.DriftMended{Count: len(fixed), ObservedAt: observed}
	for _, d := range fixed[:min(len(fixed), maxListedDifferences)] {
		told.Differences = append(told.Differences, d.Detail)
	}
	return drift, s.flush(func(r *events.ReportHardware) { r.Drift = told })
}

func lightpathsOf(twin *state.Reader) map[string]events.Lightpath {
	lightpaths := map[string]events.Lightpath{}
	for svc := range twin.All() {
		for _, lp := range twin.Lightpaths(svc) {
			lightpaths[lp.ID] = lp
		}
	}
	return lightpaths
}

func differences(lightpaths map[string]events.Lightpath, tables *hardware.Tables) []hardware.Difference {
	wanted, silent := map[hardware.Entry]bool{}, map[string]bool{}
	for _, lp := range lightpaths {
		crossConnects, carriers := hardware.Entries(&lp)
		for _, e := range slices.Concat(crossConnects, carriers) {
			wanted[e] = true
		}
	}
	found := []hardware.Difference{}
	differs := func(kind, node string, e hardware.Entry, detail string) {
		found = append(found, hardware.Difference{Kind: kind, Node: node, Entry: e, Detail: node + " " + detail})
	}
	for _, n := range tables.Nodes {
		silent[n.Name] = n.Silent
		if n.Silent {
			differs(hardware.Silent, n.Name, hardware.Entry{}, "does not answer")
		}
		for _, e := range n.Entries {
			if !wanted[e] {
				differs(hardware.Stray, n.Name, e, fmt.Sprintf("has a %s that the twin does not know", e))
			}
			delete(wanted, e)
		}
	}
	for e := range wanted {
		if !silent[e.Node] {
			differs(hardware.Missing, e.Node, e, fmt.Sprintf("lacks the %s", e))
		}
	}
	slices.SortFunc(found, func(a, b hardware.Difference) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), a.Entry.Compare(b.Entry))
	})
	return found
}

// fixDrift clears what is stray and then sets what is missing, and returns what it has put right.
// A lightpath that cannot be made whole is released.
func (s *session) fixDrift(found []hardware.Difference, twin *state.Reader, lightpaths map[string]events.Lightpath) (fixed []hardware.Difference, err error) {
	for _, kind := range []string{hardware.Stray, hardware.Missing} {
		work, done := map[string]*entries{}, map[string]*atomic.Bool{} // by lightpath
		for _, d := range found {
			if id := d.Entry.Lightpath; d.Kind == kind {
				if work[id] == nil {
					work[id], done[id] = &entries{}, &atomic.Bool{}
				}
				work[id].add(d.Entry)
			}
		}
		var all errgroup.Group
		all.SetLimit(mostTasks)
		for id, e := range work {
			c := hardware.Command{Service: naming.ServiceOf(id), Stages: e.putOut()}
			if kind == hardware.Missing {
				held := twin.Arrangement(twin.Service(c.Service))
				c.Stages, c.Needs = e.light(), needs(held.Shape, held.Lightpaths)
			}
			all.Go(func() error {
				failed, err := s.sendWithRetries(standaloneStep(0), c)
				done[id].Store(failed == nil)
				if failed != nil && kind == hardware.Missing {
					unlit := standaloneStep(0)
					unlit.service, unlit.lit = c.Service, []events.Lightpath{lightpaths[id]}
					return s.abandon(unlit)
				}
				return err
			})
		}
		if err := all.Wait(); err != nil {
			return nil, err
		}
		for _, d := range found {
			if d.Kind == kind && done[d.Entry.Lightpath].Load() {
				fixed = append(fixed, d)
			}
		}
	}
	pools, err := s.fixPools(found)
	return append(fixed, pools...), err
}
