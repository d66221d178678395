package state

import (
	"encoding/json"
	"fmt"
)

// parts is what the subjects, such as transponder power, keep in the state. One that is listed here and in
// allParts is in every copy, rollback, snapshot, check and hash.
type parts struct {
	bookings      bookings
	energyRouting energyRouting
	packets       packets
	sleep         sleep
}

func (p *parts) allParts() [4]namedPart {
	return [...]namedPart{{"bookings", &p.bookings}, {"energy_routing", &p.energyRouting}, {"ip", &p.packets}, {"power", &p.sleep}}
}

type part interface {
	// unshare copies the memory that it changes in place, which until now another state has too.
	unshare()
	// save returns all that it holds, by names, for JSON; nil if that is nothing.
	save(s *Reader) any
	// load is the inverse of save, on a new part whose state has its services. It is also called
	// with nil, and when the network changes, which an error then prevents.
	load(s *Tx, saved json.RawMessage) error
	// check works the part out afresh, as Reader.Check does.
	check(s *Reader) error
	// digest returns the lines that the part adds to the state's hash.
	digest(s *Reader) []string
}

// namedPart is a part with its name in snapshots.
type namedPart struct {
	name string
	part
}

func (s *Reader) saveParts() map[string]json.RawMessage {
	saved := map[string]json.RawMessage{}
	for _, p := range s.allParts() {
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

func (s *Tx) loadParts(saved map[string]json.RawMessage) error {
	for _, p := range s.allParts() {
		if err := p.load(s, saved[p.name]); err != nil {
			return err
		}
	}
	return nil
}
