package state

import (
	"encoding/json"

	"flextwin/events"
)

// placer is no part of what the state says. It keeps whoever places requests across domains, with the
// abstractions that it has worked out, and a copy of the state starts with the same one.
type placer struct{ kept any }

var placerOf = newPart("placer", func() *placer { return &placer{} })

// Placer returns where package domains keeps its Placer.
func (s *State) Placer() *any { return &placerOf(s).kept }

func (p *placer) clone() part                            { return &placer{p.kept} }
func (*placer) apply(*State, events.Event) (bool, error) { return false, nil }
func (*placer) save(*State) any                          { return nil }
func (*placer) load(*State, json.RawMessage) error       { return nil }
func (*placer) check(*State) error                       { return nil }
func (*placer) digest(*State) []string                   { return nil }
