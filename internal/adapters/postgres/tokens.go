package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype/zeronull"

	"flextwin/internal/adapters/access"
)

// Tokens implements access.Store.
func (s *Store) Tokens(ctx context.Context) ([]access.Stored, error) {
	return queryTokens(ctx, s.pool(ctx))
}

func queryTokens(ctx context.Context, q querier) ([]access.Stored, error) {
	rows, _ := q.Query(ctx, `SELECT hash, name, role, created_at, created_by, expires_at, revoked_at, domain FROM tokens ORDER BY created_at, hash`)
	tokens, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (t access.Stored, err error) {
		var hash []byte
		var expires, revoked zeronull.Timestamptz
		err = row.Scan(&hash, &t.Name, &t.Role, &t.CreatedAt, &t.CreatedBy, &expires, &revoked, &t.Domain)
		copy(t.Hash[:], hash)
		t.ID, t.CreatedAt, t.ExpiresAt, t.RevokedAt = access.IDOf(t.Hash), t.CreatedAt.UTC(), time.Time(expires).UTC(), time.Time(revoked).UTC()
		return t, err
	})
	return tokens, classify(err)
}

// ChangeTokens implements access.Store.
func (s *Store) ChangeTokens(ctx context.Context, change func([]access.Stored) ([]access.Stored, error)) error {
	return s.transact(ctx, func(t transaction) error {
		// Readers go on; only other changes wait.
		if _, err := t.Exec(ctx, `LOCK tokens IN SHARE ROW EXCLUSIVE MODE`); err != nil {
			return err
		}
		present, err := queryTokens(ctx, t)
		if err != nil {
			return err
		}
		changed, err := change(present)
		for i := 0; err == nil && i < len(changed); i++ {
			err = t.insertToken(ctx, &changed[i], `UPDATE SET revoked_at = excluded.revoked_at`)
		}
		return err
	})
}

func (t transaction) insertToken(ctx context.Context, token *access.Stored, onConflict string) error {
	_, err := t.Exec(ctx, `INSERT INTO tokens VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (hash) DO `+onConflict,
		token.Hash[:], token.Name, token.Role, token.CreatedAt, token.CreatedBy,
		zeronull.Timestamptz(token.ExpiresAt), zeronull.Timestamptz(token.RevokedAt), token.Domain)
	return err
}
