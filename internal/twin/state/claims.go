package state

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"flextwin/events"
)

// claimKey is what a claim draws on.
type claimKey struct{ kind, at, name string }

// Stock returns how many units there are of what a claim would draw on, and how many of them are free.
func (s *Reader) Stock(kind, at, name string) (total, free int) {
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
	return total, total - s.claimed[claimKey{kind, at, name}]
}

// WithoutFunctionsOf returns the state in which the functions that a service has claimed are free.
func (s *Reader) WithoutFunctionsOf(svc *Service) *Reader {
	c := &Tx{Reader: new(*s)}
	c.claimed = maps.Clone(s.claimed)
	c.unclaim(&Service{Claims: slices.DeleteFunc(slices.Clone(svc.Claims), func(c events.Claim) bool { return c.Kind != events.Function })})
	return c.Reader
}

func (s *Tx) claim(svc *Service, claims []events.Claim) error {
	for _, c := range claims {
		if _, free := s.Stock(c.Kind, c.At, c.Name); c.Units < 1 || c.Units > free {
			return fmt.Errorf("service %q takes %s, where %d are free", svc.ID, c, free)
		}
		if s.claimed == nil {
			s.claimed = map[claimKey]int{}
		}
		s.claimed[claimKey{c.Kind, c.At, c.Name}] += c.Units
	}
	svc.Claims = claims
	return nil
}

func (s *Tx) unclaim(svc *Service) {
	for _, c := range svc.Claims {
		key := claimKey{c.Kind, c.At, c.Name}
		if s.claimed[key] -= c.Units; s.claimed[key] == 0 {
			delete(s.claimed, key)
		}
	}
	svc.Claims = nil
}

func (s *Reader) checkClaims() error {
	counted := &Tx{Reader: &Reader{Graph: s.Graph}}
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
