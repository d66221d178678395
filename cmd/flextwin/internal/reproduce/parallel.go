package reproduce

import (
	"cmp"
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"flextwin/internal/twin/stats"
	"flextwin/twin/sim"
)

// workers returns a group that runs as many jobs at once as the options say, and the context of those jobs.
func workers(ctx context.Context, options sim.Options) (*errgroup.Group, context.Context) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(max(0, options.Workers), runtime.GOMAXPROCS(0)))
	return group, ctx
}

// progressOf returns a function by which any job tells how many more of the planned requests it has decided.
func progressOf(options sim.Options, planned int64) func(more int) {
	var mu sync.Mutex
	var done int64
	return func(more int) {
		mu.Lock()
		defer mu.Unlock()
		done += int64(more)
		if options.Progress != nil {
			options.Progress(done, planned)
		}
	}
}

// estimate is stats.Estimate as a Value.
func estimate(n int, observe func(i int) (part, whole float64)) Value {
	value, spread := stats.Estimate(n, observe)
	return Value{value, spread}
}
