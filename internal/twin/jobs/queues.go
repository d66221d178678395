package jobs

import (
	"context"
	"math"
	"runtime"

	"golang.org/x/sync/semaphore"
)

// Queue names jobs that take turns with each other, in the order of asking. There are several so that
// short work never waits behind long work.
type Queue int

// The queues.
const (
	// Unqueued jobs begin at once, since something else bounds them, such as main's one writer.
	Unqueued Queue = iota
	// Edits are forks, deletions, and changes to the network of a branch other than main.
	Edits
	// Replays go through a whole history: what-ifs, imports, verifications, rebuilds and restores.
	Replays
	// Reports sum up a period, or try every cut.
	Reports
	// Lookups fetch some rows of the audit.
	Lookups
	// Downloads go at the pace of their clients.
	Downloads
)

// mostQueued is how many jobs may wait in one queue.
const mostQueued = 8192

func newTurns() map[Queue]*semaphore.Weighted {
	// The work of these two is all computing. Each job holds a connection to Postgres, hence the upper bound.
	heavy := int64(min(max(2, runtime.GOMAXPROCS(0)/2), 4))
	turns := map[Queue]*semaphore.Weighted{}
	for queue, atOnce := range map[Queue]int64{Unqueued: math.MaxInt64, Edits: 4, Replays: heavy, Reports: heavy, Lookups: 4, Downloads: 2} {
		turns[queue] = semaphore.NewWeighted(atOnce)
	}
	return turns
}

// HoldsUpOthers reports whether another job is waiting for a turn in the queue of the job that ctx belongs to.
func HoldsUpOthers(ctx context.Context) bool {
	j, ok := ctx.Value(jobKey{}).(*Job)
	if !ok {
		return false
	}
	j.of.mu.Lock()
	defer j.of.mu.Unlock()
	for _, other := range j.of.byID {
		if other.Queue == j.Queue && !other.begun {
			return true
		}
	}
	return false
}
