package state

import (
	"encoding/json"
	"fmt"
)

// part is what one subject, such as transponder power, keeps in the state.
type part interface {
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

// namedPart is a part with its name in snapshots.
type namedPart struct {
	name string
	part
}

func (s *State) parts() []namedPart {
	return []namedPart{{"bookings", s.bookings}, {"energy_routing", s.energyRouting}, {"ip", s.packets}, {"power", s.sleep}}
}

func (s *State) saveParts() map[string]json.RawMessage {
	saved := map[string]json.RawMessage{}
	for _, p := range s.parts() {
		if content := p.save(s); content != nil {
			encoded, err := json.Marshal(content)
			if err != nil {
				panic(fmt.Errorf("the state's %s cannot be written: %w", p.name, err))
			}
			saved[p.name] = encoded
		}
	}
	return saved
}

func (s *State) loadParts(saved map[string]json.RawMessage) error {
	for _, p := range s.parts() {
		if err := p.load(s, saved[p.name]); err != nil {
			return err
		}
	}
	return nil
}
