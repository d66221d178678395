package state

import (
	"encoding/json"
	"fmt"

	"flextwin/events"
)

// part is what one subject, such as transponder power, keeps in the state.
type part interface {
	// apply sees every event, after the rest of the state has taken it in. own is set for the
	// subject's own events.
	apply(s *State, e events.Event) (own bool, err error)
	// clone returns a copy that can be changed on its own. Every plan makes one, so it must be cheap.
	clone() part
	// save returns all that it holds, by names, for JSON; nil if that is nothing.
	save(s *State) any
	// load is the inverse of save, on a new part whose state has its services. It is also called
	// with nil, and when the network changes, which an error then prevents.
	load(s *State, saved json.RawMessage) error
	// check works the part out afresh, as State.Check does.
	check(s *State) error
	// digest returns the lines that the part adds to the state's hash.
	digest(s *State) []string
}

type partKind struct {
	name  string
	empty func() part
}

var partKinds []partKind

// newPart registers a part under its name in snapshots, and returns the way to it.
func newPart[P part](name string, empty func() P) func(*State) P {
	i := len(partKinds)
	partKinds = append(partKinds, partKind{name, func() part { return empty() }})
	return func(s *State) P {
		p, _ := s.parts[i].(P)
		return p
	}
}

func emptyParts() []part {
	parts := make([]part, len(partKinds))
	for i, kind := range partKinds {
		parts[i] = kind.empty()
	}
	return parts
}

func (s *State) cloneParts() []part {
	parts := make([]part, len(s.parts))
	for i, p := range s.parts {
		parts[i] = p.clone()
	}
	return parts
}

// applyToParts is told whether the event is known already.
func (s *State) applyToParts(e events.Event, known bool) error {
	for _, p := range s.parts {
		own, err := p.apply(s, e)
		if err != nil {
			return err
		}
		known = known || own
	}
	if !known {
		return fmt.Errorf("the state has no rule for %s", e.Data.EventType())
	}
	return nil
}

func (s *State) saveParts() map[string]json.RawMessage {
	saved := map[string]json.RawMessage{}
	for i, p := range s.parts {
		if content := p.save(s); content != nil {
			encoded, err := json.Marshal(content)
			if err != nil {
				panic(fmt.Errorf("the state's %s cannot be written: %w", partKinds[i].name, err))
			}
			saved[partKinds[i].name] = encoded
		}
	}
	return saved
}

func (s *State) loadParts(saved map[string]json.RawMessage) error {
	for i, p := range s.parts {
		if err := p.load(s, saved[partKinds[i].name]); err != nil {
			return err
		}
	}
	return nil
}
