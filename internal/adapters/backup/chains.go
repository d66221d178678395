package backup

import (
	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// ChainCheck finds the branches of a backup whose own events are not one whole chain.
type ChainCheck struct {
	branch *engine.Branch
	seq    int64
	head   events.Hash
	// Broken has their names, once every item has been added.
	Broken []string
}

// Add takes the next item, as Read gives it.
func (c *ChainCheck) Add(item *Item) {
	switch e := item.Event; {
	case item.Branch != nil:
		c.branch, c.seq, c.head = item.Branch, item.Branch.ForkSeq, events.Hash{}
		if c.seq < c.branch.Seq {
			c.Broken = append(c.Broken, c.branch.Name) // until its last event has been reached
		}
	case e == nil || c.branch == nil || e.Seq != c.seq+1:
	case e.Chain(c.head) == e.Hash || c.seq > 0 && c.seq == c.branch.ForkSeq: // the hash at a fork has gone by
		c.seq, c.head = e.Seq, e.Hash
		if c.seq == c.branch.Seq {
			c.Broken = c.Broken[:len(c.Broken)-1]
		}
	}
}
