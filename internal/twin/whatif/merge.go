package whatif

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// Merge returns the steps that make, on the state `into`, the changes that lead from base to
// changed: to services, their places, the network and the policy, but not to which links are up.
// It refuses if `into` has meanwhile changed one of the same things in another way. Whether the
// steps fit the spectrum is left to the kernel, as for any plan.
func Merge(base, changed, into *state.Reader, now time.Time) ([]events.Step, error) {
	m := &merge{now: now}
	was, wanted, present := heldByID(base), heldByID(changed), heldByID(into)
	for _, svc := range base.Services() {
		// One whose time ran out only because a branch's clock is ahead was not removed.
		if ranOut := !svc.End.IsZero() && !svc.End.After(changed.Time); wanted[svc.ID] == nil && !ranOut {
			m.service(was[svc.ID], nil, present[svc.ID])
		}
	}
	booked := m.bookings(base, changed, into)
	for _, svc := range changed.Services() {
		if !booked[svc.ID] {
			m.service(was[svc.ID], wanted[svc.ID], present[svc.ID])
		}
	}
	m.policy(base.Policy.Settings(), changed.Policy.Settings(), into.Policy.Settings())
	if was, is := base.IP(), changed.IP(); !slices.Equal(was.Routers, is.Routers) || !reflect.DeepEqual(was.Links, is.Links) && len(was.Links)+len(is.Links) > 0 {
		m.conflictf("the IP layer's routers or virtual links were changed, and those follow each branch's own traffic; make that change on the branch itself")
	}
	mapping := m.mapping(base, changed, into)
	switch wantedNetwork := changed.Graph.Network; {
	case reflect.DeepEqual(wantedNetwork, base.Graph.Network), reflect.DeepEqual(wantedNetwork, into.Graph.Network):
	case len(wantedNetwork.Links) == 0 || !reflect.DeepEqual(base.Graph.Network, into.Graph.Network):
		m.conflictf("the network was changed on both sides")
	default:
		m.network = &wantedNetwork
	}
	if len(m.conflicts) > 0 {
		return nil, events.Refusedf(events.ReasonConflict, "%s", words.Abridge(m.conflicts, "; "))
	}
	steps, err := m.order(into)
	return append(steps, mapping...), err
}

type merge struct {
	now       time.Time
	conflicts []string

	removals, additions []events.Step
	movers              []*state.Held
	network             *events.Network
	settings            events.Settings
}

func heldByID(s *state.Reader) map[string]*state.Held {
	services := s.Snapshot().Services
	byID := make(map[string]*state.Held, len(services))
	for i := range services {
		byID[services[i].ID] = &services[i]
	}
	return byID
}

func sameTerms(a, b *state.Held) bool {
	return reflect.DeepEqual(a.Request, b.Request) && a.End.Equal(b.End)
}

func sameButForSize(a, b *state.Held) bool {
	resized := *a
	resized.Gbps, resized.Slices, resized.Destinations = b.Gbps, b.Slices, b.Destinations
	if len(b.Destinations) > 0 { // others may have joined
		resized.To = ""
	}
	return (a.Slices > 0) == (b.Slices > 0) && sameTerms(&resized, b)
}

func same(a, b *state.Held) bool {
	if a == nil || b == nil {
		return a == b
	}
	return sameTerms(a, b) && slices.EqualFunc(byID(a.Lightpaths), byID(b.Lightpaths), samePlace)
}

// byID takes no notice of which lightpath of a protected service is the working one.
func byID(lightpaths []events.Lightpath) []events.Lightpath {
	return slices.SortedFunc(slices.Values(lightpaths), func(a, b events.Lightpath) int { return strings.Compare(a.ID, b.ID) })
}

func (m *merge) conflictf(format string, args ...any) {
	m.conflicts = append(m.conflicts, fmt.Sprintf(format, args...))
}

// service merges one service, which may be absent from any of the three.
func (m *merge) service(was, wanted, present *state.Held) {
	switch {
	case same(was, wanted), same(present, wanted):
	case was != nil && present == nil && sameButForSize(was, wanted):
		// It was only moved or resized there, and has ended here: it stays ended.
	case wanted == nil && sameTerms(was, present):
		m.remove(present)
	case was == nil && present == nil:
		m.add(wanted)
	case present == nil || wanted == nil || was == nil && !sameTerms(present, wanted):
		m.conflictf("service %q was changed on both sides", cmp.Or(present, wanted).ID)
	case was != nil && !same(was, present):
		m.conflictf("service %q was changed on both sides: it lies on %s, and would go to %s",
			present.ID, words.PlacesText(present.Lightpaths), words.PlacesText(wanted.Lightpaths))
	case sameButForSize(present, wanted) && !present.Pinned && present.Shape+wanted.Shape != "":
		m.rearrange(present, wanted)
	case sameButForSize(present, wanted) && !present.Pinned:
		m.movers = append(m.movers, wanted)
	default:
		m.remove(present)
		m.add(wanted)
	}
}

func (m *merge) remove(svc *state.Held) {
	m.removals = append(m.removals, events.Step{Op: events.OpRemove, Service: svc.ID})
}

func (m *merge) add(svc *state.Held) {
	request := svc.Request
	request.Start = (time.Time{})
	if !svc.End.IsZero() {
		if request.Duration = events.Duration(svc.End.Sub(m.now)); request.Duration <= 0 {
			return // it would have ended by now
		}
	}
	if len(svc.Lightpaths) == 0 {
		m.conflictf("service %q has no lightpath to bring along", svc.ID)
	}
	m.additions = append(m.additions, events.Step{Op: events.OpAdd, Service: svc.ID, Request: &request, Lightpaths: svc.Lightpaths, Shape: svc.Shape, Claims: svc.Claims})
}

// rearrange frees a service's places with the removals, and gives it the new ones with the additions.
func (m *merge) rearrange(present, wanted *state.Held) {
	if len(present.Lightpaths) > 0 {
		m.removals = append(m.removals, events.Step{Op: events.OpRelease, Service: present.ID})
	}
	step := events.Step{Op: events.OpRearrange, Service: wanted.ID, Lightpaths: wanted.Lightpaths, Shape: wanted.Shape, Claims: wanted.Claims}
	if !sameTerms(present, wanted) {
		step.Request = new(wanted.Request)
		step.Request.Start = time.Time{} // it has started, and is no booking any more
	}
	if len(wanted.Lightpaths) > 0 && !wanted.Incomplete {
		m.additions = append(m.additions, step)
	} else if step.Request != nil {
		m.conflictf("service %q would get another size or other destinations, and has no lightpaths to bring along for them", wanted.ID)
	}
}

func (m *merge) policy(was, wanted, present events.Settings) {
	m.settings = events.Settings{}
	for _, key := range wanted.Keys() {
		switch {
		case wanted[key] == was[key], wanted[key] == present[key]:
		case present[key] != was[key]:
			m.conflictf("policy %s was changed on both sides, to %s and to %s", key, present[key], wanted[key])
		default:
			m.settings[key] = wanted[key]
		}
	}
}

// order lines the steps up so that every state between two of them is valid: the policy, which
// says what is within reach, then removals, the network, moves and additions.
func (m *merge) order(into *state.Reader) ([]events.Step, error) {
	trial := &kernel.Runner{State: state.Begin(into), LeaveTriggers: true}
	try := func(steps ...events.Step) error {
		_, err := trial.Enact(kernel.Later(m.now, trial.State.Time), "", events.SubmitPlan{Planner: "merge", Steps: steps})
		return err
	}
	var steps []events.Step
	if len(m.settings) > 0 {
		steps = append(steps, events.Step{Op: events.OpPolicy, Policy: m.settings})
	}
	steps = append(steps, m.removals...)
	if err := try(steps...); err != nil {
		return nil, err
	}
	if m.network != nil {
		change := []events.Step{{Op: events.OpTopology, Network: m.network}}
		if try(change...) != nil {
			// Some lie where the new network has no room, and must come off first.
			change = append(releases(trial.State.Reader, m.movers), change...)
			if err := try(change...); err != nil {
				return nil, err
			}
		}
		steps = append(steps, change...)
	}
	return slices.Concat(steps, orderMoves(trial.State.Reader, m.movers), m.additions), nil
}
