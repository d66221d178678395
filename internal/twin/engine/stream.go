package engine

import (
	"cmp"
	"context"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// streamBatch is how many records go to the log at a time.
const streamBatch = 4096

// stream runs fn on a Runner over l, and appends its events to a transaction while fn goes on
// deciding, so memory does not grow with their number. Planners react in process.
//
// It returns as soon as ctx ends. fn then stops at its next event, and l must be dropped.
func (e *Engine) stream(ctx context.Context, tx Tx, l *loaded, from Origin, fn func(*kernel.Runner) (any, error)) (any, error) {
	deciding, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	batches := make(chan []events.Record, 2)
	var batch []events.Record
	flush := func() error {
		select {
		case batches <- batch:
			batch = make([]events.Record, 0, streamBatch)
		case <-deciding.Done():
		}
		return deciding.Err()
	}
	runner := e.runner(l, func(event events.Event) error {
		if e.isDriven(l.branch) {
			l.backlog.note(event)
		}
		r, err := Seal(event, from, e.Wall(), l.head)
		if batch, l.head = append(batch, r), r.Hash; err != nil || len(batch) < streamBatch {
			return cmp.Or(err, deciding.Err())
		}
		return flush()
	})
	var result any
	var failure error
	go func() {
		defer close(batches)
		failure = e.recoverPanic(func() (err error) {
			if result, err = fn(runner); err == nil && len(batch) > 0 {
				err = flush()
			}
			return err
		})
	}()
	for {
		select {
		case next, more := <-batches:
			if !more {
				return result, cmp.Or(context.Cause(deciding), failure)
			}
			if deciding.Err() != nil {
				continue
			}
			if err := tx.Append(ctx, l.branch, next); err != nil {
				stop(err)
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// once does a job's work in its turn, in a transaction that also stores its receipt on b. A command whose
// id has a receipt gets that reply, also if a repeat of it overtakes it meanwhile.
//
// The work's context ends with the job. The commit's does not, so a job that is told as cancelled has left nothing.
func (e *Engine) once(ctx context.Context, b *Branch, sub *submission, work func(context.Context, Tx) (result any, err error)) (reply []byte, fresh bool, err error) {
	if reply, err = e.earlierReply(ctx, b, sub); reply != nil || err != nil {
		return reply, false, err
	}
	if err := sub.job.Begin(); err != nil {
		return nil, false, err
	}
	defer e.announce()
	working := sub.job.Attach(ctx)
	err = e.Log.Transact(ctx, func(tx Tx) error {
		return e.recoverPanic(func() error {
			result, err := work(working, tx)
			if reply = encode(result); err == nil && sub.id != "" {
				err = tx.AddReceipt(working, b, sub.receipt(reply))
			}
			return cmp.Or(context.Cause(sub.job.Context()), err)
		})
	})
	if err == nil {
		return reply, true, nil
	}
	if reply, _ = e.earlierReply(ctx, b, sub); reply != nil {
		return reply, false, nil
	}
	return nil, false, e.markTransient(err)
}

func (e *Engine) earlierReply(ctx context.Context, b *Branch, sub *submission) ([]byte, error) {
	if sub.id == "" {
		return nil, nil
	}
	known, err := e.Log.Receipts(ctx, b, []string{sub.id})
	if r, done := known[sub.id]; done {
		return sub.repeat(r), nil
	}
	return nil, err
}
