package postgres

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/words"
)

const selectBranches = `
	SELECT b.id, b.uid::text, b.name, coalesce(parent.name, ''), b.fork_seq, b.base_seq, b.head_seq, b.start_time, b.created_at,
	       source.id, source.name, s.after_seq, s.through_seq
	FROM branches b
	LEFT JOIN branches parent ON parent.id = b.parent_id
	JOIN segments s ON s.branch_id = b.id
	JOIN branches source ON source.id = s.source_id `

// queryBranches returns the branches that pass a WHERE clause on b.
func queryBranches(ctx context.Context, q querier, where string, args ...any) ([]*engine.Branch, error) {
	rows, _ := q.Query(ctx, selectBranches+where+` ORDER BY b.id, s.after_seq, s.through_seq`, args...)
	var all []*engine.Branch
	var b engine.Branch
	var s engine.Segment
	_, err := pgx.ForEachRow(rows, []any{
		&b.ID, &b.UID, &b.Name, &b.Parent, &b.ForkSeq, &b.BaseSeq, &b.Seq, &b.Start, &b.CreatedAt,
		&s.BranchID, &s.BranchName, &s.After, &s.Through,
	}, func() error {
		if len(all) == 0 || all[len(all)-1].ID != b.ID {
			b.Start, b.CreatedAt = b.Start.UTC(), b.CreatedAt.UTC()
			all = append(all, new(b))
		}
		last := all[len(all)-1]
		last.Segments = append(last.Segments, s)
		return nil
	})
	return all, classify(err)
}

// Branches implements engine.Log.
func (s *Store) Branches(ctx context.Context) ([]*engine.Branch, error) {
	return queryBranches(ctx, s.pool(ctx), "")
}

// Branch implements engine.Log.
func (s *Store) Branch(ctx context.Context, name string) (*engine.Branch, error) {
	return findBranch(ctx, s.pool(ctx), name)
}

func findBranch(ctx context.Context, q querier, name string) (*engine.Branch, error) {
	if err := events.CheckBranchName(name); err != nil {
		return nil, err
	}
	found, err := queryBranches(ctx, q, `WHERE b.name = $1`, name)
	if err != nil {
		return nil, err
	}
	if len(found) > 0 {
		return found[0], nil
	}
	names, err := queryStrings(ctx, q, `SELECT name FROM branches ORDER BY id`)
	if err != nil {
		return nil, err
	}
	return nil, events.NotFoundf("there is no branch %q%s", name, words.Hint(name, names))
}

func deleted(branch string) error { return events.NotFoundf("branch %q has been deleted", branch) }

func (t transaction) CreateBranch(ctx context.Context, b, parent *engine.Branch) error {
	if err := t.checkRoomForBranch(ctx); err != nil {
		return err
	}
	var parentID *int64
	b.Seq, b.Segments = b.ForkSeq, nil
	if parent != nil {
		parentID, b.Segments = &parent.ID, parent.Within(0, b.ForkSeq)
	}
	err := t.briefly(ctx, func() error {
		return t.QueryRow(ctx, `
			INSERT INTO branches (name, parent_id, fork_seq, head_seq, start_time, created_at, base_seq)
			VALUES ($1, $2, $3, $3, $4, $5, $6) ON CONFLICT (name) DO NOTHING RETURNING id, uid::text`,
			b.Name, parentID, b.ForkSeq, b.Start, b.CreatedAt, b.BaseSeq).Scan(&b.ID, &b.UID)
	})
	switch {
	case hasCode(err, lockNotAvailable):
		return events.Refusedf(events.ReasonConflict, "another job is making branch %s, or is replacing or deleting its parent; see `flextwin job list`", b.Name)
	case errors.Is(err, pgx.ErrNoRows):
		return engine.BranchExists(b.Name)
	case hasCode(err, foreignKeyViolation):
		return deleted(b.Parent)
	case err != nil:
		return err
	}
	b.Segments = append(b.Segments, engine.Segment{BranchID: b.ID, BranchName: b.Name, After: b.ForkSeq, Through: math.MaxInt64})
	var batch pgx.Batch
	for _, s := range b.Segments {
		batch.Queue(`INSERT INTO segments VALUES ($1, $2, $3, $4)`, b.ID, s.BranchID, s.After, s.Through)
	}
	return t.SendBatch(ctx, &batch).Close()
}

// maxBranches bounds the list that the relay and the projections go through after every commit.
const maxBranches = 10_000

// checkRoomForBranch takes no lock, so the few creations that run at once can pass the limit together.
func (t transaction) checkRoomForBranch(ctx context.Context) error {
	var count int
	if err := t.QueryRow(ctx, `SELECT count(*) FROM branches`).Scan(&count); err != nil || count < maxBranches {
		return err
	}
	return events.Refusedf(events.ReasonConflict, "there are %d branches, which is the limit; delete some with `flextwin branch delete`", count)
}

func (t transaction) DeleteBranch(ctx context.Context, name string) error {
	b, err := findBranch(ctx, t, name)
	if err != nil {
		return err
	}
	// The lock waits for an append or a fork that is under way, and keeps later ones out.
	err = t.briefly(ctx, func() error { return t.QueryRow(ctx, `SELECT FROM branches WHERE id = $1 FOR UPDATE`, b.ID).Scan() })
	switch {
	case hasCode(err, lockNotAvailable):
		return events.Refusedf(events.ReasonConflict, "another job is using branch %s; see `flextwin job list`", name)
	case errors.Is(err, pgx.ErrNoRows):
		return deleted(name)
	case err != nil:
		return err
	}
	children, err := queryStrings(ctx, t, `SELECT name FROM branches WHERE parent_id = $1 ORDER BY id`, b.ID)
	if err != nil {
		return err
	}
	if len(children) > 0 {
		return events.Refusedf(events.ReasonConflict, "branch %s has children, which share its events; delete them first: %s",
			name, strings.Join(children, ", "))
	}
	// The branch goes first: its cursor goes with it, after any batch that is being projected.
	if _, err := t.Exec(ctx, `DELETE FROM branches WHERE id = $1`, b.ID); err != nil {
		return err
	}
	return t.deleteRows(ctx, b.ID, append([]string{"events", "receipts"}, projectionTables...))
}

func (t transaction) deleteRows(ctx context.Context, branchID int64, tables []string) error {
	cleared := jobs.Step(ctx, "deleting the rows", int64(len(tables)))
	for _, table := range tables {
		if _, err := t.Exec(ctx, `DELETE FROM `+table+` WHERE branch_id = $1`, branchID); err != nil {
			return err
		}
		cleared.Add(1)
	}
	return nil
}
