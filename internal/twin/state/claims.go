package state

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"flextwin/events"
)

// stock is what a claim draws on.
type stock struct{ kind, at, name string }

// Stock returns how many units there are of what a claim would draw on, and how many of them are free.
func (s *State) Stock(kind, at, name string) (total, free int) {
	switch kind {
	case events.Function:
		if node, known := s.Graph.NodeByName(at); known {
			total = s.Graph.Nodes[node].Functions[name]
		}
	case events.Converter:
		for _, d := range s.Graph.Domains {
			if d.Name == at && name == "" {
				total = d.ConverterCount()
			}
		}
	}
	return total, total - s.claimed[stock{kind, at, name}]
}

// WithoutFunctionsOf returns a Scratch in which the functions that a service has claimed are free.
func (s *State) WithoutFunctionsOf(svc *Service) *State {
	c := s.Scratch()
	c.claimed = maps.Clone(s.claimed)
	c.unclaim(&Service{Claims: slices.DeleteFunc(slices.Clone(svc.Claims), func(c events.Claim) bool { return c.Kind != events.Function })})
	return c
}

func (s *State) claim(svc *Service, claims []events.Claim) error {
	for _, c := range claims {
		if _, free := s.Stock(c.Kind, c.At, c.Name); c.Units < 1 || c.Units > free {
			return fmt.Errorf("service %q takes %s, where %d are free", svc.ID, c, free)
		}
		if s.claimed == nil {
			s.claimed = map[stock]int{}
		}
		s.claimed[stock{c.Kind, c.At, c.Name}] += c.Units
	}
	svc.Claims = claims
	return nil
}

func (s *State) unclaim(svc *Service) {
	for _, c := range svc.Claims {
		key := stock{c.Kind, c.At, c.Name}
		if s.claimed[key] -= c.Units; s.claimed[key] == 0 {
			delete(s.claimed, key)
		}
	}
	svc.Claims = nil
}

func (s *State) checkClaims() error {
	counted := State{Graph: s.Graph}
	for _, svc := range s.Services() {
		if err := counted.claim(&Service{ID: svc.ID}, svc.Claims); err != nil {
			return err
		}
	}
	if !maps.Equal(counted.claimed, s.claimed) {
		return errors.New("the converters and functions in use are not those of the services")
	}
	return nil
}
