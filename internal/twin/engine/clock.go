package engine

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// Clock says how main's time runs. Every other branch has a manual clock.
type Clock struct {
	Manual bool
	// Speed is how many seconds pass on main in one on the wall.
	Speed float64
	// Start is main's first moment if the log is new; zero means now.
	Start time.Time
}

// runningClock ties one moment of main's time to one of the wall's.
type runningClock struct {
	twin, wall time.Time
	// createdAt is that of the main which it was started for.
	createdAt time.Time
}

// startClock keeps the distance to the wall with which main began, so the time that the server
// was off counts. It never starts before the last event, as a faster clock may have left it.
func (e *Engine) startClock(ctx context.Context, main *Branch) error {
	last, err := e.Log.Read(ctx, main, main.Seq-1, main.Seq)
	if err != nil {
		return err
	}
	wall := e.Wall()
	clock := &runningClock{main.Start.Add(wall.Sub(main.CreatedAt)), wall, main.CreatedAt}
	if len(last) > 0 {
		clock.twin = kernel.Later(clock.twin, last[0].Time)
	}
	e.mainClock.Store(clock)
	return nil
}

func (e *Engine) isManual(b *Branch) bool { return e.Clock.Manual || b.Name != events.Main }

// now returns the present time of a branch whose last event was at last.
func (e *Engine) now(b *Branch, last time.Time) time.Time {
	if e.isManual(b) {
		return last
	}
	clock := e.mainClock.Load()
	// In microseconds, because a Duration of a fast clock would overflow within days.
	elapsed := e.Wall().Round(0).Sub(clock.wall.Round(0)).Seconds() * 1e6 * e.Clock.Speed
	return kernel.Later(last, time.UnixMicro(clock.twin.UnixMicro()+int64(elapsed)).UTC())
}
