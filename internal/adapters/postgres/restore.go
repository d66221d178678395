package postgres

import (
	"context"
	"io"

	"flextwin/events"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/twin/engine"
)

// Restore reads a backup into a log that has no events, all of it or none. It checks every hash
// chain on the way. The backup's tokens join the server's own, which stay as they are.
func (s *Store) Restore(ctx context.Context, r io.Reader) (totals backup.Totals, err error) {
	err = s.transact(ctx, func(t transaction) error {
		// The lock keeps commands and new branches out until the log is whole.
		if _, err := t.Exec(ctx, `LOCK branches IN SHARE ROW EXCLUSIVE MODE`); err != nil {
			return err
		}
		present, err := queryBranches(ctx, t, "")
		if err != nil {
			return err
		}
		if len(present) != 1 || present[0].Seq > 0 {
			return events.Refusedf(events.ReasonConflict, "the server has events or branches of its own; restore into one with a new --data folder or database")
		}
		into := &restoration{transaction: t, main: present[0]}
		if totals, err = backup.Read(r, func(item *backup.Item) error { return into.add(ctx, item) }); err != nil {
			return err
		}
		return into.endBranch(ctx)
	})
	return totals, err
}

// restoration is a backup on its way into the log.
type restoration struct {
	transaction
	main *engine.Branch

	branch    *engine.Branch
	seq, last int64 // the branch's events so far, and in all
	head      events.Hash
	records   []events.Record
	receipts  copyBuffer
}

func (r *restoration) add(ctx context.Context, item *backup.Item) error {
	switch {
	case item.Token != nil:
		if err := item.Token.Validate(); err != nil {
			return events.Invalidf("the backup is damaged: token %s: %v", item.Token.ID, err)
		}
		return r.insertToken(ctx, item.Token, `NOTHING`)
	case item.Branch != nil:
		if err := r.endBranch(ctx); err != nil {
			return err
		}
		return r.beginBranch(ctx, item.Branch)
	case r.branch == nil:
	case item.Event != nil:
		e := item.Event
		if err := e.Readable(); err != nil {
			return events.Invalidf("branch %s of the backup: %v", r.branch.Name, err)
		}
		if e.Seq != r.seq+1 || e.Chain(r.head) != e.Hash {
			return events.Invalidf("the backup is damaged: event %d of branch %s is missing or does not match its hash", r.seq+1, r.branch.Name)
		}
		r.seq, r.head, r.records = e.Seq, e.Hash, append(r.records, *e)
		return r.flush(ctx, backupBatch)
	case item.Receipt != nil:
		r.receipts.row(4).int64(r.branch.ID).text(item.Receipt.CommandID).bytes(item.Receipt.Digest).bytes(item.Receipt.Reply)
		return r.flush(ctx, backupBatch)
	}
	return events.Invalidf("the backup is damaged: it has a line that belongs nowhere")
}

func (r *restoration) beginBranch(ctx context.Context, b *engine.Branch) (err error) {
	if err := events.CheckBranchName(b.Name); err != nil {
		return err
	}
	r.branch, r.seq, r.last, r.head = b, b.ForkSeq, b.Seq, events.Hash{}
	if b.Name == events.Main {
		r.branch = r.main
		_, err = r.Exec(ctx, `UPDATE branches SET start_time = $2, created_at = $3 WHERE id = $1`, r.main.ID, b.Start, b.CreatedAt)
		return err
	}
	var parent *engine.Branch
	if b.Parent != "" {
		if parent, err = findBranch(ctx, r, b.Parent); err != nil {
			return err
		}
		if b.ForkSeq < 0 || b.ForkSeq > parent.Seq {
			return events.Invalidf("the backup is damaged: branch %s forks at event %d, which %s does not have", b.Name, b.ForkSeq, b.Parent)
		}
		forked, err := read(ctx, r, parent, b.ForkSeq-1, b.ForkSeq)
		if err != nil {
			return err
		}
		for _, e := range forked {
			r.head = e.Hash
		}
	}
	return r.CreateBranch(ctx, b, parent)
}

// flush writes what has gathered, if that is at least a number of events or their like in receipts.
func (r *restoration) flush(ctx context.Context, atLeast int) error {
	const receiptBytes = 256
	if len(r.records) >= atLeast {
		if err := r.Append(ctx, r.branch, r.records); err != nil {
			return err
		}
		r.records = r.records[:0]
	}
	if len(r.receipts.b) < (atLeast-1)*receiptBytes {
		return nil
	}
	err := r.receipts.copyTo(ctx, r.transaction, "receipts")
	r.receipts = copyBuffer{}
	return err
}

func (r *restoration) endBranch(ctx context.Context) error {
	if r.branch == nil {
		return nil
	}
	if r.seq != r.last {
		return events.Invalidf("the backup is damaged: branch %s ends at event %d, not %d", r.branch.Name, r.seq, r.last)
	}
	return r.flush(ctx, 1)
}
