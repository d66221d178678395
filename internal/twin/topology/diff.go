package topology

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"flextwin/events"
)

// The values of Change.Change.
const (
	Added   = "added"
	Removed = "removed"
	Changed = "changed"
)

// Change is one difference between two networks.
type Change struct {
	// Change is Added, Removed or Changed.
	Change string `json:"change"`
	// Kind is network, grid, mode, domain, node or link.
	Kind string `json:"kind"`
	// Name is a link's id, or the name of a mode, domain or node.
	Name string `json:"name,omitempty"`
	// Field is the key that changed, as it is written in a network file.
	Field string `json:"field,omitempty"`
	// Old and New are the field's values, or the whole of what was removed or added.
	Old any `json:"old,omitempty"`
	New any `json:"new,omitempty"`
}

// String returns the change in words: "link Kiel-Hamburg: km 86 → 96".
func (c Change) String() string {
	subject := strings.TrimSpace(c.Kind + " " + c.Name)
	if c.Change != Changed {
		return subject + " " + c.Change
	}
	return fmt.Sprintf("%s: %s %s → %s", subject, c.Field, brief(c.Old), brief(c.New))
}

func brief(value any) string {
	const most = 80
	if value == nil {
		return "none"
	}
	written, _ := json.Marshal(value) // it came from JSON, or from a valid network
	if runes := []rune(string(written)); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return string(written)
}

// Diff lists what turns one network into another; it is empty, not nil, for equal ones. The
// order of nodes and links, the way round that a link is written, and whether a default is
// spelled out make no difference.
func Diff(before, after events.Network) []Change {
	before, after = normal(before), normal(after)
	d := &differ{changes: []Change{}}
	d.fields("network", "", before, after, "grid", "modes", "domains", "nodes", "links")
	d.fields("grid", "", before.Grid, after.Grid)
	named(d, "mode", before.Modes, after.Modes, func(m events.Mode) string { return m.Name })
	named(d, "domain", before.Domains, after.Domains, func(o events.Domain) string { return o.Name })
	named(d, "node", before.Nodes, after.Nodes, func(n events.Node) string { return n.Name })
	d.links(before, after)
	return d.changes
}

func normal(n events.Network) events.Network {
	n = n.WithDefaults()
	for i := range n.Links {
		l := &n.Links[i]
		l.RiskGroups = slices.Sorted(slices.Values(l.RiskGroups))
	}
	return n
}

type differ struct{ changes []Change }

// fields compares two structs key by key, so that a field which is added later counts too.
func (d *differ) fields(kind, name string, before, after any, except ...string) {
	was, is := reflect.ValueOf(before), reflect.ValueOf(after)
	for i := range was.NumField() {
		key, _, _ := strings.Cut(was.Type().Field(i).Tag.Get("json"), ",")
		if a, b := valueOf(was.Field(i)), valueOf(is.Field(i)); !slices.Contains(except, key) && !reflect.DeepEqual(a, b) {
			d.changes = append(d.changes, Change{Changed, kind, name, key, a, b})
		}
	}
}

// valueOf returns nil for a field that a file would leave out, unless it is a number.
func valueOf(field reflect.Value) any {
	switch {
	case field.CanInt() || field.CanFloat():
	case field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0:
		return nil
	}
	return reflect.Indirect(field).Interface()
}

func named[T any](d *differ, kind string, before, after []T, name func(T) string) {
	left := make(map[string]T, len(after))
	for _, is := range after {
		left[name(is)] = is
	}
	for _, was := range before {
		if is, stays := left[name(was)]; stays {
			d.fields(kind, name(was), was, is)
			delete(left, name(was))
		} else {
			d.changes = append(d.changes, Change{Change: Removed, Kind: kind, Name: name(was), Old: was})
		}
	}
	for _, is := range after {
		if _, isNew := left[name(is)]; isNew {
			d.changes = append(d.changes, Change{Change: Added, Kind: kind, Name: name(is), New: is})
		}
	}
}

// links pairs those with the same ends and id, and then the rest by their ends alone.
func (d *differ) links(before, after events.Network) {
	type key struct {
		ends [2]string
		id   string
	}
	partner, paired := slices.Repeat([]int{-1}, len(before.Links)), make([]bool, len(after.Links))
	for _, keyOf := range []func(events.Link) key{
		func(l events.Link) key { return key{l.Ends(), l.ID} },
		func(l events.Link) key { return key{ends: l.Ends()} },
	} {
		waiting := map[key][]int{}
		for j, l := range after.Links {
			if !paired[j] {
				waiting[keyOf(l)] = append(waiting[keyOf(l)], j)
			}
		}
		for i, l := range before.Links {
			if queue := waiting[keyOf(l)]; partner[i] < 0 && len(queue) > 0 {
				partner[i], paired[queue[0]], waiting[keyOf(l)] = queue[0], true, queue[1:]
			}
		}
	}
	for i, was := range before.Links {
		if partner[i] < 0 {
			d.changes = append(d.changes, Change{Change: Removed, Kind: "link", Name: was.ID, Old: was})
			continue
		}
		is := after.Links[partner[i]]
		if was.Slices != is.Slices { // links that follow the grid change with it, which is said once
			was.Slices, is.Slices = cmp.Or(was.Slices, before.Grid.Slices), cmp.Or(is.Slices, after.Grid.Slices)
		}
		d.fields("link", was.ID, was, is, "a", "b")
	}
	for j, is := range after.Links {
		if !paired[j] {
			d.changes = append(d.changes, Change{Change: Added, Kind: "link", Name: is.ID, New: is})
		}
	}
}
