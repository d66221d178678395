package postgres

import (
	"context"
	"errors"
	"fmt"

	"flextwin/internal/twin/engine"
)

var errProbed = errors.New("the probe is over")

// Writable implements engine.Log. After a failed commit it tries an append of its own and takes it
// back, because a load balancer sends no more commands to a server that is not ready.
func (s *Store) Writable(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, engine.LeaseLife)
	defer cancel()
	if !s.commitFailed.Load() {
		return s.Ping(ctx)
	}
	err := s.transact(ctx, func(t transaction) error {
		// A full disk shows only when a file has to grow, so this is some pages long.
		_, err := t.Exec(ctx, `
			INSERT INTO events (branch_id, seq, time, recorded_at, cause, version, type, actor, command_id, hash, data)
			SELECT -pg_backend_pid(), n, now(), now(), 0, 0, '', '', '', '', to_json(repeat('x', 1000)) FROM generate_series(1, 128) n`)
		if err != nil {
			return err
		}
		return errProbed
	})
	if !errors.Is(err, errProbed) {
		return fmt.Errorf("commits fail: %w", err)
	}
	s.commitFailed.Store(false)
	return nil
}
