package state

import (
	"encoding/json"
	"sync"

	"flextwin/events"
)

// Derived returns what a planner has worked out from the graph alone, and builds it if need be.
// Clones share it, also across goroutines, and a new network starts without it. The key's type
// should be the caller's own.
func Derived[T any](s *State, key any, build func() T) T {
	kept := &derivedOf(s).kept
	value, known := kept.Load(key)
	if !known {
		value, _ = kept.LoadOrStore(key, build())
	}
	typed, _ := value.(T)
	return typed
}

// derived is a cache, so it is in no snapshot and no hash.
type derived struct{ kept sync.Map }

var derivedOf = newPart("derived", func() *derived { return &derived{} })

func (*derived) apply(*State, events.Event) (bool, error) { return false, nil }
func (d *derived) clone() part                            { return d }
func (*derived) save(*State) any                          { return nil }
func (*derived) load(*State, json.RawMessage) error       { return nil }
func (*derived) check(*State) error                       { return nil }
func (*derived) digest(*State) []string                   { return nil }
