package postgres

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/uptime"
)

// projector folds a branch's events into rows. It keeps the branch's state, because an event does
// not say at what rate it leaves a service.
type projector struct {
	branchID int64
	state    *state.Tx
	uptime   *uptime.Tracker
	// head is the hash of the last event that it has folded, if any.
	head events.Hash
}

// newProjector begins at a cursor. The branch's events are read through b, which is that branch or
// a descendant. It must not be called inside a transaction, as it takes connections of its own.
func (s *Store) newProjector(ctx context.Context, branchID int64, b *engine.Branch, at cursor) (*projector, error) {
	var open uptime.Open
	if err := json.Unmarshal(at.open, &open); err != nil {
		return nil, fmt.Errorf("the projections' cursor is damaged: %w; run `flextwin projections rebuild`", err)
	}
	loaded, err := engine.Load(ctx, s, b, at.seq)
	if err != nil {
		return nil, err
	}
	return &projector{branchID: branchID, state: loaded, uptime: uptime.NewTracker(loaded.Reader, open)}, nil
}

// resumeProjector brings an idle projector, which may be nil, up to a cursor that another server
// may have moved on. It makes a new one where that is quicker, or where the log is another by now.
func (s *Store) resumeProjector(ctx context.Context, p *projector, branchID int64, b *engine.Branch, at cursor) (*projector, error) {
	if p == nil || p.state.Seq > at.seq || p.state.Seq < at.seq-projectBatch {
		return s.newProjector(ctx, branchID, b, at)
	}
	last, err := s.Read(ctx, b, p.state.Seq-1, p.state.Seq)
	if err != nil {
		return nil, err
	}
	if len(last) == 0 || last[0].Hash != p.head {
		return s.newProjector(ctx, branchID, b, at)
	}
	_, err = p.fold(ctx, s.pool(ctx), b, at.seq)
	return p, err
}

// fold takes in the events up to one, and returns their rows for each of projectionTables.
func (p *projector) fold(ctx context.Context, q querier, b *engine.Branch, through int64) ([]*copyBuffer, error) {
	records, err := read(ctx, q, b, p.state.Seq, through)
	if err != nil {
		return nil, err
	}
	var services, links, levels copyBuffer
	var serviceRows []projections.ServiceRow
	var linkRows []projections.LinkRow
	for i := range records {
		e, err := records[i].Event()
		if err != nil {
			return nil, err
		}
		if err := p.state.Replay(e); err != nil {
			return nil, engine.Damaged(b, e.Seq, err)
		}
		p.head = records[i].Hash
		serviceRows, linkRows = projections.ServiceRows(serviceRows[:0], e.Data), projections.LinkRows(linkRows[:0], e.Data)
		for _, r := range serviceRows {
			services.row(9).int64(p.branchID).int64(e.Seq).time(e.Time).float64(r.Gbps).text(r.Service).text(r.Change).text(string(r.Reason)).text(r.Link)
			if svc := p.state.Service(r.Service); svc != nil {
				services.float64(svc.ServedGbps())
			} else {
				services.null()
			}
		}
		for _, r := range linkRows {
			links.row(10).int64(p.branchID).int64(e.Seq).time(e.Time).
				int32(r.FirstSlice).int32(r.Slices).text(r.Link).text(r.Change).text(r.Toward).text(r.Service).text(r.Lightpath)
		}
		for nth, r := range p.uptime.Add(e) {
			levels.row(13).int64(p.branchID).int64(e.Seq).int64(r.Seq).int64(r.Replaces).time(r.Start).float64(r.Gbps).float64(r.ServedGbps).
				int32(nth).bool(r.Ahead).bool(r.Awaited).text(r.Service).text(r.Status).text(r.Link)
		}
	}
	if p.state.Seq < through {
		return nil, engine.Damaged(b, p.state.Seq+1, errors.New("it is missing from the log"))
	}
	return []*copyBuffer{&services, &links, &levels}, nil
}

// idleProjectors is how many projectors, each with a state, are kept between two batches.
const idleProjectors = 8

// projectors lets one goroutine at a time project each branch, and keeps what it leaves for the next.
type projectors struct {
	mu sync.Mutex
	// busy has a channel for each branch that is being projected, which is closed afterwards.
	busy map[int64]chan struct{}
	// idle has the one that was used last at its end. Main's is kept apart, and for good.
	idle []*projector
	main *projector
}

// take waits for a branch's turn, and returns its projector if there is one.
func (ps *projectors) take(ctx context.Context, branchID int64) (p *projector, err error) {
	ps.mu.Lock()
	for ps.busy[branchID] != nil {
		done := ps.busy[branchID]
		ps.mu.Unlock()
		select {
		case <-done:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		ps.mu.Lock()
	}
	defer ps.mu.Unlock()
	if ps.busy == nil {
		ps.busy = map[int64]chan struct{}{}
	}
	ps.busy[branchID] = make(chan struct{})
	if i := slices.IndexFunc(ps.idle, func(p *projector) bool { return p.branchID == branchID }); i >= 0 {
		p = ps.idle[i]
		ps.idle = slices.Delete(ps.idle, i, i+1)
	} else if ps.main != nil && ps.main.branchID == branchID {
		p, ps.main = ps.main, nil
	}
	return p, nil
}

// release ends a branch's turn. p is nil if there is no projector worth keeping.
func (ps *projectors) release(part engine.Segment, p *projector) {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	close(ps.busy[part.BranchID])
	delete(ps.busy, part.BranchID)
	if part.BranchName == events.Main {
		ps.main = p
	} else if p != nil {
		ps.idle = append(slices.Delete(ps.idle, 0, max(0, len(ps.idle)+1-idleProjectors)), p)
	}
}
