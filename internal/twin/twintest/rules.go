package twintest

import (
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/twin"
)

// cell is one slice of the fibre of a link that leads to a node.
type cell struct {
	link, toward string
	slice        int
}

// CheckRules returns the first rule that a state breaks: no slice is held twice, a slot is the
// same along an unbroken route, it is wide enough and within reach, no dead link is lit, no
// node has more lightpaths than transponders, and no failure cuts both lightpaths of a service.
func CheckRules(v *twin.View) error {
	holders := map[cell][]*twin.LightpathView{}
	for _, lp := range v.Lightpaths {
		if err := checkLightpath(v, &lp, holders); err != nil {
			return fmt.Errorf("lightpath %s: %w", lp.ID, err)
		}
	}
	for _, node := range v.Nodes {
		if node.Transponders != nil && endsAt(v, node.Name) > *node.Transponders {
			return fmt.Errorf("%d lightpaths end at %q, which has %d transponders", endsAt(v, node.Name), node.Name, *node.Transponders)
		}
	}
	return checkApart(v)
}

func endsAt(v *twin.View, node string) (count int) {
	for _, lp := range v.Lightpaths {
		if slices.Contains(lp.Ends(), node) && !lp.Shared && lp.Status != events.Scheduled {
			count++
		}
	}
	return count
}

func checkApart(v *twin.View) error {
	type exposure struct{ service, link, group string }
	exposed := map[exposure]string{}
	for _, lp := range v.Lightpaths {
		for _, l := range v.Links {
			if lp.Role == "" || !slices.Contains(lp.LinkIDs, l.ID) {
				continue
			}
			risks := []exposure{{service: lp.Service, link: l.ID}}
			for _, group := range l.RiskGroups {
				risks = append(risks, exposure{service: lp.Service, group: group})
			}
			for _, risk := range risks {
				if other := exposed[risk]; other != "" && other != lp.ID {
					return fmt.Errorf("lightpaths %s and %s share %+v", other, lp.ID, risk)
				}
				exposed[risk] = lp.ID
			}
		}
	}
	return nil
}

// CheckUnserved holds a plan's list of unserved services to the state just after it. Restoration
// must list all that are down, the margin planner all that are out of reach, and neither one that is well.
func CheckUnserved(after *twin.View, plan *events.PlanStarted) error {
	if plan.Proposal != 0 { // its list is as old as the proposal
		return nil
	}
	for _, svc := range after.Services {
		var must, may bool
		switch plan.Planner {
		case "restoration":
			must, may = svc.Status == events.Down, svc.Status == events.Squeezed
		case "margin":
			must = slices.ContainsFunc(after.Lightpaths, func(lp twin.LightpathView) bool {
				return lp.Service == svc.ID && lp.OutOfReach && lp.Status != events.Down && lp.Status != events.Scheduled
			})
		default:
			return nil
		}
		listed := len(slices.DeleteFunc(slices.Clone(plan.Unserved), func(u events.Unserved) bool { return u.Service != svc.ID }))
		if must && listed == 0 || !must && !may && listed > 0 || listed > 1 {
			return fmt.Errorf("%s is %s after %s, which lists it %d times as unserved", svc.ID, svc.Status, plan.Planner, listed)
		}
	}
	return nil
}

// CheckMove returns the promise that a move breaks, given the state just before it.
func CheckMove(before *twin.View, m *events.LightpathMoved) error {
	svc := before.Services[slices.IndexFunc(before.Services, func(s twin.ServiceView) bool { return s.ID == m.Service })]
	sameRoute := slices.Equal(m.From.LinkIDs, m.To.LinkIDs)
	swept := m.To
	swept.FirstSlice = min(m.From.FirstSlice, m.To.FirstSlice)
	swept.Slices = max(m.From.FirstSlice+m.From.Slices, m.To.FirstSlice+m.To.Slices) - swept.FirstSlice
	switch {
	case svc.Pinned && (!sameRoute || swept.Slices > max(m.From.Slices, m.To.Slices)):
		return fmt.Errorf("%s is pinned", m.From.ID)
	case m.Method == events.BreakBeforeMake:
		return nil
	case m.Method != events.MakeBeforeBreak && (m.Method != events.PushPull || !sameRoute):
		return fmt.Errorf("%s cannot get there by %q", m.From.ID, m.Method)
	}
	for _, other := range before.Lightpaths {
		if other.Status == events.Scheduled {
			continue
		}
		if m.Method == events.PushPull && other.ID != m.From.ID && collide(swept, other.Lightpath) ||
			m.Method == events.MakeBeforeBreak && collide(m.To, other.Lightpath) {
			return fmt.Errorf("%s runs into %s by %s", m.From.ID, other.ID, m.Method)
		}
	}
	return nil
}

func collide(a, b events.Lightpath) bool {
	if a.FirstSlice >= b.FirstSlice+b.Slices || b.FirstSlice >= a.FirstSlice+a.Slices {
		return false
	}
	for hop, id := range a.LinkIDs {
		if i := slices.Index(b.LinkIDs, id); i >= 0 {
			fromA, _ := a.Hop(hop)
			if fromB, _ := b.Hop(i); a.Direction == "" || b.Direction == "" || fromA == fromB {
				return true
			}
		}
	}
	return false
}

func checkLightpath(v *twin.View, lp *twin.LightpathView, holders map[cell][]*twin.LightpathView) error {
	svc := v.Services[slices.IndexFunc(v.Services, func(s twin.ServiceView) bool { return s.ID == lp.Service })]
	if svc.Shape == "" && !slices.Equal(lp.Ends(), []string{svc.From, svc.To}) || len(lp.LinkIDs) != max(len(lp.Route)-1, len(lp.Links)) {
		return fmt.Errorf("%q over %q does not join %q and %q", lp.Route, lp.LinkIDs, svc.From, svc.To)
	}
	km, lit := 0.0, true
	for hop, id := range lp.LinkIDs {
		l := v.Links[slices.IndexFunc(v.Links, func(l twin.LinkView) bool { return l.ID == id })]
		from, to := lp.Hop(hop)
		if (events.Link{A: from, B: to}).Ends() != (events.Link{A: l.A, B: l.B}).Ends() {
			return fmt.Errorf("link %s does not join %q and %q", id, from, to)
		}
		if lp.FirstSlice < 0 || lp.FirstSlice+lp.Slices > l.Slices {
			return fmt.Errorf("its slot is outside link %s", id)
		}
		km, lit = km+l.KM, lit && l.Up
		towards := []string{to, from}
		if svc.Direction == events.OneWay {
			towards = towards[:1]
		}
		for _, toward := range towards {
			for i := range lp.Slices {
				c := cell{id, toward, lp.FirstSlice + i}
				for _, other := range holders[c] {
					if atOnce(v, lp, other) {
						return fmt.Errorf("%s holds %+v too", other.ID, c)
					}
				}
				holders[c] = append(holders[c], lp)
			}
		}
	}
	if lp.Status != events.Scheduled && lit != (lp.Status != events.Down) {
		return fmt.Errorf("it is %s, and that all its links are up is %t", lp.Status, lit)
	}
	needed := svc.Slices
	if svc.Shape != "" {
		needed = 1
	}
	if lp.Links != nil {
		km = lp.KM // that of its longest branch
	}
	if lp.Mode != "" {
		mode := v.Modes[slices.IndexFunc(v.Modes, func(m events.Mode) bool { return m.Name == lp.Mode })]
		short := v.Reach == "km" && mode.ReachKM > 0 && km > mode.ReachKM+0.01 || v.Reach == "gsnr" && *lp.MarginDB < 0
		if short && !lp.OutOfReach && lp.Status != events.Scheduled {
			return fmt.Errorf("%s does not reach %v km, with a margin of %v dB", mode.Name, km, *lp.MarginDB)
		}
		needed = int(math.Ceil(lp.Gbps/mode.Efficiency/v.Grid.SliceGHz-1e-9)) + v.Grid.GuardSlices
	}
	if lp.Slices < needed {
		return fmt.Errorf("it has %d slices and needs %d", lp.Slices, needed)
	}
	return nil
}

// atOnce reports whether two lightpaths hold their slots at the same time.
func atOnce(v *twin.View, a, b *twin.LightpathView) bool {
	endsFirst := func(a, b *twin.LightpathView) bool {
		end := v.Services[slices.IndexFunc(v.Services, func(s twin.ServiceView) bool { return s.ID == a.Service })].End
		return b.Status == events.Scheduled && !end.IsZero() && !end.After(b.Start)
	}
	return !endsFirst(a, b) && !endsFirst(b, a)
}
