package projections_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestASampleFollowsTheEventsOfItsOwnInstant(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(&events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, twintest.Add("a", 6))
	h.wait(time.Hour)
	h.do(twintest.Add("around", 3), twintest.Add("refused", 8))
	h.wait(time.Second)
	h.do(twintest.Cut())

	replayed := state.New()
	series := projections.NewSeries(replayed.Reader, epoch, epoch.Add(3*time.Hour), 3)
	h.fold(func(e events.Event) {
		series.Before(e)
		twintest.Must(t, replayed.Replay(e))
		series.After(e)
	})
	series.Finish()
	var got [][]any
	for _, s := range series.Samples {
		got = append(got, []any{s.Time.Hour(), s.SpectrumUsed, s.Services, s.ServicesDown, s.Accepted, s.Refused})
	}
	// There are 24 slices, and the way around has two links. A service that is down keeps its slot.
	twintest.Same(t, "the samples", got, [][]any{{0, 0.25, 1, 0, 1, 0}, {1, 0.5, 2, 0, 1, 1}, {2, 0.5, 2, 1, 0, 0}, {3, 0.5, 2, 1, 0, 0}})
}
