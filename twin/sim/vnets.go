package sim

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/topology"
)

// maxVirtualNodes keeps the links of a full mesh within what a request may have.
const maxVirtualNodes = 23

// VNetTraffic makes a share of the requests virtual networks, as Pagès 2014 draws them: on nodes
// that are equally likely, joined as any connected graph. Each link has the size of the request.
type VNetTraffic struct {
	// Share is 1 if it is nil.
	Share *float64 `json:"share,omitempty"`
	// Kind is opaque if it is empty.
	Kind string `json:"kind,omitempty"`
	// Nodes lists the counts of nodes, which are drawn evenly; 3 and 4 if it is empty.
	Nodes []int `json:"nodes,omitempty"`
	// Batch is how many wait for one another, and are then embedded together; 1 if it is nil.
	Batch *int `json:"batch,omitempty"`
}

func (t *VNetTraffic) nodes() []int {
	if len(t.Nodes) == 0 {
		return []int{3, 4}
	}
	return t.Nodes
}

func (t *VNetTraffic) validate(sc *Scenario) error {
	share, batch, most := valueOr(t.Share, 1), valueOr(t.Batch, 1), min(len(sc.Network.WithDefaults().Nodes), maxVirtualNodes)
	switch {
	case !(share >= 0 && share <= 1):
		return invalid("traffic.vnets.share", "is %v; it must be from 0 to 1", share)
	case t.Kind != "" && t.Kind != events.Opaque && t.Kind != events.Transparent:
		return invalid("traffic.vnets.kind", "is %.80q; use transparent or opaque", t.Kind)
	case slices.Min(t.nodes()) < 2 || slices.Max(t.nodes()) > most:
		return invalid("traffic.vnets.nodes", "is %v; on this network each must be from 2 to %d", t.nodes(), most)
	case batch < 1 || batch > events.MaxBatch:
		return invalid("traffic.vnets.batch", "is %d; it must be from 1 to %d", batch, events.MaxBatch)
	}
	return nil
}

func (t *VNetTraffic) dress(row *events.Row, g *topology.Graph, random *rand.Rand) bool {
	if random.Float64() >= valueOr(t.Share, 1) {
		return false
	}
	v, counts := &events.VirtualNetwork{Kind: cmp.Or(t.Kind, events.Opaque)}, t.nodes()
	at := random.Perm(len(g.Nodes))[:counts[random.IntN(len(counts))]]
	for _, ends := range vnet.DrawLinks(random, len(at)) {
		v.Links = append(v.Links, events.VirtualLink{From: g.Nodes[at[ends[0]]].Name, To: g.Nodes[at[ends[1]]].Name, Gbps: row.Gbps, Slices: row.Slices})
	}
	row.Virtual, row.From, row.To, row.Gbps, row.Slices, row.Direction = v, "", "", 0, 0, ""
	return true
}

// batched holds virtual networks back until there are enough for a batch. They are then decided at
// the time of the last, in the order that a server would give them, and held for as long as was drawn.
type batched struct {
	source
	player         *named
	size           int
	waiting, ready []queued
}

type queued struct {
	events.Row
	offer
}

// inBatches returns a player's source with its virtual networks in batches, if they are to be.
func (t *VNetTraffic) inBatches(n *named) source {
	if t == nil || valueOr(t.Batch, 1) == 1 {
		return n.source
	}
	return &batched{source: n.source, player: n, size: *t.Batch}
}

func (b *batched) next() (*events.Row, *offer) {
	for len(b.ready) == 0 {
		row, o := b.source.next()
		if row == nil || row.Virtual == nil {
			return row, o
		}
		if b.waiting = append(b.waiting, queued{*row, *o}); len(b.waiting) == b.size {
			b.release()
		}
	}
	next := &b.ready[0]
	b.ready = b.ready[1:]
	return &next.Row, &next.offer
}

func (b *batched) release() {
	now, requests := b.waiting[b.size-1].Time, make([]events.Request, b.size)
	for i := range b.waiting {
		b.waiting[i].Time, requests[i] = now, b.waiting[i].Request
	}
	b.ready, b.waiting = b.waiting, nil
	if b.player.failed = b.player.advance(now); b.player.failed != nil {
		return
	}
	// An error comes again when the player plays the rows, and ends the run there.
	if order, err := kernel.OrderBatch(b.player.runner.State.Reader, now, requests); err == nil {
		arrived := slices.Clone(b.ready)
		for turn, i := range order {
			b.ready[turn] = arrived[i]
		}
	}
}
