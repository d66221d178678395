package state

import (
	"encoding/json"

	"flextwin/events"
)

// batches takes the event that opens a batch of virtual networks, which is for the record alone.
type batches struct{}

var _ = newPart("batches", func() batches { return batches{} })

func (batches) apply(_ *State, e events.Event) (bool, error) {
	_, own := e.Data.(*events.VirtualBatchDecided)
	return own, nil
}

func (b batches) clone() part                      { return b }
func (batches) save(*State) any                    { return nil }
func (batches) load(*State, json.RawMessage) error { return nil }
func (batches) check(*State) error                 { return nil }
func (batches) digest(*State) []string             { return nil }
