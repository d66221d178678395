package postgres

import (
	"context"

	"flextwin/events"
)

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
