package projections

import (
	"bytes"
	"encoding/json"
	"reflect"

	"flextwin/twin"
)

// Patch turns one view into a later one. It compares views and knows no events, so a client that
// applies it needs none of the twin's rules.
type Patch struct {
	// Set has the other fields that have changed, with null for one that is gone.
	Set        map[string]json.RawMessage `json:"set"`
	Links      Delta[twin.LinkView]       `json:"links"`
	Services   Delta[twin.ServiceView]    `json:"services"`
	Lightpaths Delta[twin.LightpathView]  `json:"lightpaths"`
}

// Delta is what is new or has changed in a list, and the ids of what is gone.
type Delta[T any] struct {
	Put  []T      `json:"put"`
	Drop []string `json:"drop"`
}

// NewPatch compares two views.
func NewPatch(before, after *twin.View) (*Patch, error) {
	old, err := otherFields(*before)
	if err != nil {
		return nil, err
	}
	set, err := otherFields(*after)
	if err != nil {
		return nil, err
	}
	for name, value := range old {
		if next, stays := set[name]; !stays {
			set[name] = json.RawMessage("null")
		} else if bytes.Equal(value, next) {
			delete(set, name)
		}
	}
	return &Patch{
		set,
		deltaOf(before.Links, after.Links, func(l *twin.LinkView) string { return l.ID }),
		deltaOf(before.Services, after.Services, func(s *twin.ServiceView) string { return s.ID }),
		withSiblings(deltaOf(before.Lightpaths, after.Lightpaths, func(lp *twin.LightpathView) string { return lp.ID }), after.Lightpaths),
	}, nil
}

// withSiblings puts all of a service's lightpaths where any has changed, since their order has a meaning.
func withSiblings(d Delta[twin.LightpathView], all []twin.LightpathView) Delta[twin.LightpathView] {
	changed := map[string]bool{}
	for i := range d.Put {
		changed[d.Put[i].Service] = true
	}
	d.Put = d.Put[:0]
	for i := range all {
		if changed[all[i].Service] {
			d.Put = append(d.Put, all[i])
		}
	}
	return d
}

func otherFields(v twin.View) (fields map[string]json.RawMessage, err error) {
	v.Links, v.Services, v.Lightpaths = nil, nil, nil
	encoded, err := json.Marshal(v)
	if err == nil {
		err = json.Unmarshal(encoded, &fields)
	}
	return fields, err
}

func deltaOf[T any](before, after []T, id func(*T) string) Delta[T] {
	d, unmatched := Delta[T]{[]T{}, []string{}}, make(map[string]*T, len(before))
	for i := range before {
		unmatched[id(&before[i])] = &before[i]
	}
	for i := range after {
		if !reflect.DeepEqual(unmatched[id(&after[i])], &after[i]) {
			d.Put = append(d.Put, after[i])
		}
		delete(unmatched, id(&after[i]))
	}
	for i := range before {
		if unmatched[id(&before[i])] != nil {
			d.Drop = append(d.Drop, id(&before[i]))
		}
	}
	return d
}
