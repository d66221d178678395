package postgres

import (
	"context"
	"io"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

// restoreLock is the keys of the advisory lock by which a restore shows itself to every server. The first tells
// this log from any other in the database.
const restoreLock = `'branches'::regclass::integer, 0`

// Restore reads a backup into a log that has no events, all of it or none. It checks every hash
// chain on the way. The backup's tokens join the server's own, which stay as they are.
//
// It may take hours, so it locks no table until its last moment: leases are renewed and tokens revoked meanwhile.
func (s *Store) Restore(ctx context.Context, r io.Reader) (totals backup.Totals, err error) {
	// The commit is not cancelled with the job, so that a restore which is told as cancelled has left nothing.
	err = s.transactLong(context.WithoutCancel(ctx), func(t transaction) error {
		// A twin that is in use is refused before anything of it is locked.
		if _, err := t.emptyMain(ctx); err != nil {
			return err
		}
		if err := t.lockMain(ctx); err != nil {
			return err
		}
		main, err := t.emptyMain(ctx)
		if err != nil {
			return err
		}
		into := &restoration{transaction: t, main: main}
		if totals, err = backup.Read(r, func(item *backup.Item) error { return into.add(ctx, item) }); err != nil {
			return err
		}
		return into.finish(ctx, totals)
	})
	return totals, err
}

var errNotEmpty = events.Refusedf(events.ReasonConflict, "the server has events or branches of its own; restore into one with a new --data folder or database")

func (t transaction) emptyMain(ctx context.Context) (*engine.Branch, error) {
	present, err := queryBranches(ctx, t, "")
	if err != nil {
		return nil, err
	}
	if len(present) != 1 || present[0].Seq > 0 {
		return nil, errNotEmpty
	}
	return present[0], nil
}

// lockMain keeps commands, forks and other restores out.
func (t transaction) lockMain(ctx context.Context) error {
	err := t.briefly(ctx, func() error {
		_, err := t.Exec(ctx, `SELECT FROM branches, pg_advisory_xact_lock(`+restoreLock+`) WHERE name = $1 FOR UPDATE OF branches`, events.Main)
		return err
	})
	if hasCode(err, lockNotAvailable) {
		return events.Refusedf(events.ReasonConflict, "another restore or an import is under way; see `flextwin job list`")
	}
	return err
}

// restoration is a backup on its way into the log.
type restoration struct {
	transaction
	main   *engine.Branch
	tokens []*access.Stored

	branch    *engine.Branch
	seq, last int64 // the branch's events so far, and in all
	head      events.Hash
	read      *jobs.Meter
	records   []events.Record
	receipts  copyBuffer
}

func (r *restoration) add(ctx context.Context, item *backup.Item) error {
	switch {
	case item.Token != nil:
		if err := item.Token.Validate(); err != nil {
			return events.Invalidf("the backup is damaged: token %s: %v", item.Token.ID, err)
		}
		r.tokens = append(r.tokens, item.Token)
		return nil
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
		r.read.Add(1)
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
	r.read = jobs.Step(ctx, "restoring branch "+b.Name, b.Seq-b.ForkSeq)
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

// finish adds the tokens, and sees that no branch without a parent has been made meanwhile.
func (r *restoration) finish(ctx context.Context, totals backup.Totals) error {
	err := r.endBranch(ctx)
	for i := 0; err == nil && i < len(r.tokens); i++ {
		err = r.insertToken(ctx, r.tokens[i], `NOTHING`)
	}
	var branches int
	if err == nil {
		err = r.QueryRow(ctx, `SELECT count(*) FROM branches`).Scan(&branches)
	}
	if err == nil && branches > max(1, totals.Branches) {
		return errNotEmpty
	}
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
