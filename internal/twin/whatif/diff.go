package whatif

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Difference is what turns one state into another. Its lists are empty, never nil.
type Difference struct {
	Services struct {
		Added   []events.Request `json:"added"`
		Removed []events.Request `json:"removed"`
		// Changed has those whose terms or status differ.
		Changed []Changed[Standing] `json:"changed"`
	} `json:"services"`
	Lightpaths struct {
		Added   []events.Lightpath          `json:"added"`
		Removed []events.Lightpath          `json:"removed"`
		Moved   []Changed[events.Lightpath] `json:"moved"`
	} `json:"lightpaths"`
	// Links has the links that were added, removed or changed, and those that went up or down.
	// Network has the other changes of the network.
	Links   []topology.Change         `json:"links"`
	Network []topology.Change         `json:"network"`
	Policy  []Changed[events.Setting] `json:"policy"`
}

// Changed is one thing before and after.
type Changed[T any] struct {
	ID  string `json:"id"`
	Old T      `json:"old"`
	New T      `json:"new"`
}

// Standing is a service's terms, and whether it is up, squeezed, down or scheduled.
type Standing struct {
	events.Request
	Status string `json:"status"`
}

func statusIn(s *state.Reader, id string) string {
	if svc := s.Service(id); svc != nil {
		return svc.Status()
	}
	return events.Scheduled
}

// Diff compares two states.
func Diff(before, after *state.Reader) *Difference {
	d := &Difference{Links: []topology.Change{}, Network: []topology.Change{}, Policy: []Changed[events.Setting]{}}
	was, is := append(before.Snapshot().Services, bookingsAsHeld(before)...), append(after.Snapshot().Services, bookingsAsHeld(after)...)

	added, removed, changed := pair(was, is, func(h state.Held) string { return h.ID }, func(a, b state.Held) bool {
		return sameTerms(&a, &b) && statusIn(before, a.ID) == statusIn(after, b.ID)
	})
	d.Services.Added, d.Services.Removed, d.Services.Changed = requests(added), requests(removed), []Changed[Standing]{}
	for _, c := range changed {
		d.Services.Changed = append(d.Services.Changed, Changed[Standing]{
			c.ID, Standing{c.Old.Request, statusIn(before, c.ID)}, Standing{c.New.Request, statusIn(after, c.ID)},
		})
	}
	d.Lightpaths.Added, d.Lightpaths.Removed, d.Lightpaths.Moved = pair(lightpaths(was), lightpaths(is),
		func(lp events.Lightpath) string { return lp.ID }, samePlace)

	for _, c := range topology.Diff(before.Graph.Network, after.Graph.Network) {
		if c.Kind == "link" {
			d.Links = append(d.Links, c)
		} else {
			d.Network = append(d.Network, c)
		}
	}
	d.Network = append(d.Network, mappingChanges(before, after)...)
	for i, link := range after.Graph.Links {
		l, existed := before.Graph.LinkByID(link.ID)
		if wasUp, isUp := !existed || before.IsUp(l), after.IsUp(topology.Link(i)); wasUp != isUp {
			d.Links = append(d.Links, topology.Change{Change: topology.Changed, Kind: "link", Name: link.ID, Field: "up", Old: wasUp, New: isUp})
		}
	}
	old, next := before.Policy.Settings(), after.Policy.Settings()
	for _, key := range next.Keys() {
		if old[key] != next[key] {
			d.Policy = append(d.Policy, Changed[events.Setting]{key, old[key], next[key]})
		}
	}
	return d
}

// pair matches two lists by id.
func pair[T any](before, after []T, id func(T) string, equal func(a, b T) bool) (added, removed []T, changed []Changed[T]) {
	unmatched := make(map[string]T, len(before))
	for _, was := range before {
		unmatched[id(was)] = was
	}
	added, removed, changed = []T{}, []T{}, []Changed[T]{}
	for _, is := range after {
		if was, existed := unmatched[id(is)]; !existed {
			added = append(added, is)
		} else if !equal(was, is) {
			changed = append(changed, Changed[T]{id(is), was, is})
		}
		delete(unmatched, id(is))
	}
	for _, was := range before {
		if _, gone := unmatched[id(was)]; gone {
			removed = append(removed, was)
		}
	}
	return added, removed, changed
}

func requests(services []state.Held) []events.Request {
	all := make([]events.Request, len(services))
	for i, svc := range services {
		all[i] = svc.Request
	}
	return all
}

func lightpaths(services []state.Held) (all []events.Lightpath) {
	for _, svc := range services {
		all = append(all, svc.Lightpaths...)
	}
	return all
}

// attributesText writes the attributes that are set, after a space.
func attributesText(a events.Attributes) string {
	encoded, _ := json.Marshal(a) // it came from JSON, or has been validated
	if string(encoded) == "{}" {
		return ""
	}
	return " " + string(encoded)
}

// Lines writes the difference for people: + is only in the second, - only in the first.
func (d *Difference) Lines() (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	terms := func(r events.Request) string { return r.SizeText() + " " + r.EndsText() + phrase.When(&r) }
	marks := map[string]string{topology.Added: "+", topology.Removed: "-", topology.Changed: "~"}
	for _, c := range slices.Concat(d.Network, d.Links) {
		say("%s %s", marks[c.Change], c)
	}
	for _, c := range d.Policy {
		say("~ policy %s: %s → %s", c.ID, c.Old, c.New)
	}
	for _, r := range d.Services.Removed {
		say("- service %s: %s", r.ID, terms(r))
	}
	for _, r := range d.Services.Added {
		say("+ service %s: %s", r.ID, terms(r))
	}
	for _, c := range d.Services.Changed {
		was, is := terms(c.Old.Request), terms(c.New.Request)
		if before, after := state.AttributesOf(&c.Old.Request), state.AttributesOf(&c.New.Request); !reflect.DeepEqual(before, after) {
			was, is = was+attributesText(before), is+attributesText(after)
		}
		switch {
		case c.Old.Status == c.New.Status:
			say("~ service %s: %s → %s", c.ID, was, is)
		case was == is:
			say("~ service %s: %s, %s → %s", c.ID, was, c.Old.Status, c.New.Status)
		default:
			say("~ service %s: %s, %s → %s, %s", c.ID, was, c.Old.Status, is, c.New.Status)
		}
	}
	for _, lp := range d.Lightpaths.Removed {
		say("- lightpath %s: %s", lp.ID, lp)
	}
	for _, lp := range d.Lightpaths.Added {
		say("+ lightpath %s: %s", lp.ID, lp)
	}
	for _, c := range d.Lightpaths.Moved {
		say("~ lightpath %s: %s → %s", c.ID, c.Old, c.New)
	}
	return lines
}
