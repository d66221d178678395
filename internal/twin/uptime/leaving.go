package uptime

import (
	"cmp"
	"slices"

	"flextwin/events"
)

// The twin has a service in its new place as soon as a move is logged, and the devices only later. A cut
// of the old route meanwhile does not name the service, and yet the move's report has a dark time.

// Leaves returns the links on which the devices keep a service's light until they have carried out a
// step. It returns none for a step that puts the light out itself, since its dark time proves no cut.
func Leaves(step events.Payload) []string {
	switch step := step.(type) {
	case *events.LightpathMoved:
		if cmp.Or(step.Method, events.BreakBeforeMake) != events.BreakBeforeMake {
			return step.From.LinkIDs
		}
	case *events.LightpathReleased:
		return step.Lightpath.LinkIDs
	case *events.ServiceRearranged:
		var links []string
		for _, old := range step.From.Lightpaths {
			if slices.ContainsFunc(step.To.Lightpaths, func(lp events.Lightpath) bool { return displaces(lp, old) }) {
				return nil
			}
			links = append(links, old.LinkIDs...)
		}
		return links
	}
	return nil
}

// displaces reports whether a lightpath needs slices of an old one, other than by staying in its place.
func displaces(lp, old events.Lightpath) bool {
	if lp.FirstSlice == old.FirstSlice && lp.Slices == old.Slices && slices.Equal(lp.LinkIDs, old.LinkIDs) {
		return false
	}
	return lp.FirstSlice < old.FirstSlice+old.Slices && old.FirstSlice < lp.FirstSlice+lp.Slices &&
		slices.ContainsFunc(lp.LinkIDs, func(link string) bool { return slices.Contains(old.LinkIDs, link) })
}

// noteCut remembers a cut with the open changes that leave its link. That changes no row: only their
// reports tell whether the light was still there.
func (s *service) noteCut(cut change) {
	for i := range s.Changes {
		if c := &s.Changes[i]; c.isOpen() && c.Cut == nil && slices.Contains(c.Leaves, cut.Link) {
			c.Cut = &cut
		}
	}
}

// blameCut makes the dark time that is reported for a change an outage of the cut that came upon it,
// unless something else explains it. It reports whether it did.
func (s *service) blameCut(i int) bool {
	c, before := &s.Changes[i], s.Settled
	if i > 0 {
		before = s.Changes[i-1].level
	}
	if c.Cut == nil || c.Report.Dark == 0 || c.BreakSeq != 0 || before.Dark || !c.Cut.fits(c.Report) {
		return false
	}
	next := i + 1
	for next < len(s.Changes) && cmp.Or(s.Changes[next].BreakSeq, s.Changes[next].Seq) <= c.Cut.Seq {
		next++
	}
	if slices.ContainsFunc(s.Changes[i:next], func(since change) bool { return since.Dark || since.Status == Gone || since.Seq >= c.Cut.Seq }) {
		return false
	}
	lost, was := *c.Cut, s.Changes[next-1]
	lost.level, lost.NotBefore = level{Status: events.Down, Gbps: was.Gbps, Dark: true}, was.NotBefore
	back := change{level: was.level, Seq: lost.Seq, Time: lost.Time, NotBefore: was.NotBefore, Plan: c.Plan, Report: c.Report}
	c.Report = &report{At: c.Report.At, LeftOut: true} // nothing of it held before the cut
	s.Changes = slices.Insert(s.Changes, next, lost, back)
	return true
}

// fits reports whether a dark time can have begun with a cut. An alarm may be logged any time after the loss.
func (c *change) fits(r *report) bool {
	return c.Observed || c.Time.Add(r.Dark).Sub(r.At) < flicker
}
