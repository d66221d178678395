package engine

import (
	"context"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// streamBatch is how many records go to the log at a time.
const streamBatch = 4096

// stream runs fn on a Runner over l, and appends its events to a transaction while fn goes on
// deciding, so memory does not grow with their number. Planners react in process.
func (e *Engine) stream(ctx context.Context, tx Tx, l *loaded, from Origin, fn func(*kernel.Runner) error) error {
	batches := make(chan []events.Record, 2)
	appending, appendCtx := errgroup.WithContext(ctx)
	appending.Go(func() error {
		for batch := range batches {
			if err := tx.Append(ctx, l.branch, batch); err != nil {
				return err
			}
		}
		return nil
	})

	var batch []events.Record
	flush := func() error {
		select {
		case batches <- batch:
			batch = make([]events.Record, 0, streamBatch)
			return nil
		case <-appendCtx.Done():
			return context.Cause(appendCtx)
		}
	}
	runner := e.runner(l, func(event events.Event) error {
		if e.isDriven(l.branch) {
			l.backlog.note(event)
		}
		r, err := Seal(event, from, e.Wall(), l.head)
		if batch, l.head = append(batch, r), r.Hash; err != nil || len(batch) < streamBatch {
			return err
		}
		return flush()
	})
	err := e.contain(func() error { return fn(runner) })
	if err == nil && len(batch) > 0 {
		err = flush()
	}
	close(batches)
	if appendErr := appending.Wait(); appendErr != nil {
		return appendErr
	}
	return err
}

// once does a command's work in a transaction that also stores its receipt on b. A command whose id has
// a receipt gets that reply, also if a twin of it overtakes it meanwhile.
func (e *Engine) once(b *Branch, sub *submission, work func(Tx) (result any, err error)) (reply []byte, fresh bool, err error) {
	if reply, err = e.earlierReply(b, sub); reply != nil || err != nil {
		return reply, false, err
	}
	err = e.transact(e.ctx, func(tx Tx) error {
		result, err := work(tx)
		if reply = encode(result); err != nil || sub.id == "" {
			return err
		}
		return tx.AddReceipt(e.ctx, b, sub.receipt(reply))
	})
	if err == nil {
		return reply, true, nil
	}
	if reply, _ = e.earlierReply(b, sub); reply != nil {
		return reply, false, nil
	}
	return nil, false, e.passing(err)
}

func (e *Engine) earlierReply(b *Branch, sub *submission) ([]byte, error) {
	if sub.id == "" {
		return nil, nil
	}
	known, err := e.Log.Receipts(e.ctx, b, []string{sub.id})
	if r, done := known[sub.id]; done {
		return sub.repeat(r), nil
	}
	return nil, err
}
