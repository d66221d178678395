package whatif

import (
	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
)

// batch is a batch of virtual networks whose requests are being read. It is decided again as one,
// since a batch chooses its own order and makes no room by moves.
type batch struct {
	verdicts []events.VirtualVerdict
	actual   map[string]events.Event
	requests map[string]events.Request
}

// gather takes the next request of a batch, and after the last has the other world decide them.
func (r *Replay) gather(e events.Event, row *events.Row) error {
	b := r.batch
	if err := r.prepare(e, row); err != nil {
		return err
	}
	b.actual[row.ID], b.requests[row.ID] = e, row.Request
	if len(b.actual) < len(b.verdicts) {
		return nil
	}
	r.batch = nil
	c := &events.AddVirtualBatch{}
	for _, v := range b.verdicts {
		asked := b.requests[v.ID]
		network := events.VirtualRequest{ID: asked.ID, VirtualNetwork: *asked.Virtual, Duration: asked.Duration}
		network.SetAttributes(asked.Attributes())
		c.Networks = append(c.Networks, network)
	}
	if err := r.drawEnds(b, c, e); err != nil {
		return err
	}
	decided, err := r.runner.Do(e.Time, e.Actor, c)
	for _, outcome := range decided {
		if answered, ok := effects.Row(outcome); ok {
			r.fates.note(answered.ID, fateOf(b.actual[answered.ID].Data), fateOf(outcome.Data))
		}
	}
	return err
}

// drawEnds gives a duration to each network that has no end on record, and would now get in.
func (r *Replay) drawEnds(b *batch, c *events.AddVirtualBatch, last events.Event) error {
	decided, err := kernel.Decide(r.runner.State.Reader, last.Time, c)
	if err != nil {
		return err
	}
	tried, _ := decided[0].Data.(*events.VirtualBatchDecided)
	for i, v := range tried.Networks {
		if seq := b.actual[v.ID].Seq; v.Status == events.StatusOK && r.survey.isEndless(seq) {
			if c.Networks[i].Duration = r.survey.draw(seq); c.Networks[i].Duration > 0 {
				r.drawn++
			}
		}
	}
	return nil
}
