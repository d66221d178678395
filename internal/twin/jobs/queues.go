package jobs

import (
	"context"
	"math"
	"runtime"
	"slices"
)

// Queue names jobs that take turns with each other. There are several so that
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

// line is the jobs of one queue. The registry's lock guards it.
type line struct {
	atOnce int
	// entered counts all of its jobs. waiting has those that have asked for a turn, the oldest first.
	entered int
	waiting []*Job
	running []*Job
}

func newLines() map[Queue]*line {
	// The work of these two is all computing. Each job holds a connection to Postgres, hence the upper bound.
	heavy := min(max(2, runtime.GOMAXPROCS(0)/2), 4)
	return map[Queue]*line{
		Unqueued: {atOnce: math.MaxInt}, Edits: {atOnce: 4}, Replays: {atOnce: heavy}, Reports: {atOnce: heavy}, Lookups: {atOnce: 4}, Downloads: {atOnce: 2},
	}
}

// giveTurns begins as many jobs as there is room for. The branch that has the fewest running goes first, so that
// a crowd of reports on one branch keeps a report on another waiting only until one of them ends.
func (l *line) giveTurns() {
	l.waiting = slices.DeleteFunc(l.waiting, func(j *Job) bool { return j.ctx.Err() != nil })
	for len(l.waiting) > 0 && len(l.running) < l.atOnce {
		busy := map[string]int{}
		for _, j := range l.running {
			busy[j.Branch]++
		}
		next := slices.MinFunc(l.waiting, func(a, b *Job) int { return busy[a.Branch] - busy[b.Branch] })
		l.waiting, l.running = without(l.waiting, next), append(l.running, next)
		next.begun = true
		close(next.turn)
	}
}

func (l *line) leave(j *Job) {
	l.entered--
	l.running = without(l.running, j)
	l.giveTurns()
}

func without(all []*Job, j *Job) []*Job {
	return slices.DeleteFunc(all, func(other *Job) bool { return other == j })
}

// HoldsUpOthers reports whether another job is waiting for a turn in the queue of the job that ctx belongs to.
func HoldsUpOthers(ctx context.Context) bool {
	j, ok := ctx.Value(jobKey{}).(*Job)
	if !ok {
		return false
	}
	j.of.mu.Lock()
	defer j.of.mu.Unlock()
	return len(j.of.lines[j.Queue].waiting) > 0
}
