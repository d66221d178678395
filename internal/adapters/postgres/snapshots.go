package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/twin/engine"
)

// Snapshot implements engine.Log.
func (s *Store) Snapshot(ctx context.Context, b *engine.Branch, through int64) (*engine.Snapshot, error) {
	parts := b.Within(0, through)
	for i := len(parts) - 1; i >= 0; i-- {
		var snap engine.Snapshot
		err := s.pool(ctx).QueryRow(ctx, `
			SELECT seq, version, data, checksum FROM snapshots WHERE branch_id = $1 AND seq <= $2 ORDER BY seq DESC LIMIT 1`,
			parts[i].BranchID, parts[i].Through).Scan(&snap.Seq, &snap.Version, &snap.Data, &snap.Checksum)
		if !errors.Is(err, pgx.ErrNoRows) {
			return &snap, classify(err)
		}
	}
	return nil, nil
}

// SaveSnapshot implements engine.Log. A snapshot belongs to the branch that wrote its event,
// so that all which share the event share it.
func (s *Store) SaveSnapshot(ctx context.Context, b *engine.Branch, snap *engine.Snapshot) error {
	_, err := s.pool(ctx).Exec(ctx, `
		INSERT INTO snapshots VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (branch_id, seq) DO UPDATE SET version = $3, checksum = $4, data = $5`,
		b.Within(snap.Seq-1, snap.Seq)[0].BranchID, snap.Seq, snap.Version, snap.Checksum, snap.Data)
	return classify(err)
}
