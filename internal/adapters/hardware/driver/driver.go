// Package driver carries main's log out on devices, and reports back what they have done.
//
// The twin is the intent. The driver turns each event into commands that can be repeated,
// runs those that touch the same things in the log's order and all others at once, also within a
// plan, and moves a watermark in the log behind them. It keeps nothing that the log and the
// devices do not have, so it can be stopped at any moment.
package driver

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
)

// actor is the actor of the driver's events.
const actor = "driver"

// pollEvery is how often devices are asked how they are, or looked for.
const pollEvery = 250 * time.Millisecond

// Config is what a driver works with.
type Config struct {
	Engine *engine.Engine
	Bus    wire.Bus
	Logger zerolog.Logger
	// Timeout is how long past its own times a device may stay silent.
	Timeout time.Duration
	// Embedded says that the devices start and stop with the driver. That they start empty is
	// then no news, and filling them leaves no event.
	Embedded bool
}

type driver struct {
	Config
	// current is nil unless the devices answer and have been brought into line.
	current atomic.Pointer[session]
	away    atomic.Bool
}

// Run drives the devices until ctx ends. It returns an error only if it cannot begin.
func Run(ctx context.Context, c Config) error {
	d := &driver{Config: c}
	if err := cmp.Or(
		serve(ctx, d, hardware.DriftSubject, (*session).drift),
		serve(ctx, d, hardware.InspectSubject, (*session).inspect),
		serve(ctx, d, hardware.InjectSubject, (*session).inject),
	); err != nil {
		return err
	}
	for {
		err := newSession(d).run(ctx)
		d.current.Store(nil)
		if ctx.Err() != nil {
			return nil
		}
		if errors.Is(err, errStartOver) {
			d.Logger.Info().Err(err).Msg("the driver starts over")
			continue
		}
		d.setAway(err)
		wait.Pause(ctx, pollEvery) // the next session ends at once if ctx has
	}
}

// errStartOver ends a session whose picture of the devices or of the log no longer holds.
var errStartOver = errors.New("much has changed")

// setAway tells the engine whether replies should wait for the devices; they should if cause is nil.
func (d *driver) setAway(cause error) {
	d.Engine.SetDevicesAway(cause != nil)
	switch was := d.away.Swap(cause != nil); {
	case cause != nil && !was:
		d.Logger.Warn().Err(cause).Msg("the devices cannot be driven; their work waits in the log")
	case cause == nil && was:
		d.Logger.Info().Msg("the devices answer")
	}
}
