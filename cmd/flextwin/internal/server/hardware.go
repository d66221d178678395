package server

import (
	"cmp"
	"context"
	"time"

	"github.com/rs/zerolog"

	"flextwin/internal/adapters/hardware/driver"
	"flextwin/internal/adapters/hardware/emulator"
)

// The values of Hardware.Devices.
const (
	EmbeddedDevices = "embedded"
	OutsideDevices  = "outside"
	NoDevices       = "none"
)

// DeviceTimeout is the default of Hardware.Timeout.
const DeviceTimeout = 2 * time.Second

// Hardware says which devices main drives. The zero value is fast, embedded ones.
type Hardware struct {
	Devices string
	Profile emulator.Profile
	// Timeout is how long past its own times a device may stay silent.
	Timeout time.Duration
}

func (h Hardware) isDriven() bool { return h.Devices != NoDevices }

// runHardware runs the driver, and the devices if they are embedded, until ctx ends. It belongs
// in the server that writes main, and can be called again: embedded devices then start empty.
func (s *Server) runHardware(ctx context.Context) {
	h, log := s.config.Hardware, s.config.Logger.With().Str("part", "driver").Logger()
	for h.isDriven() && ctx.Err() == nil {
		if err := s.drive(ctx, h, log); err != nil {
			s.Engine.SetDevicesAway(true)
			log.Warn().Err(err).Msg("the driver cannot listen on NATS; trying again")
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
		}
	}
}

func (s *Server) drive(ctx context.Context, h Hardware, log zerolog.Logger) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	embedded := h.Devices != OutsideDevices
	if embedded {
		if err := emulator.Start(ctx, s.Bus, emulator.Config{Profile: h.Profile}); err != nil {
			return err
		}
	}
	return driver.Run(ctx, driver.Config{
		Engine: s.Engine, Bus: s.Bus, Logger: log, Timeout: cmp.Or(h.Timeout, DeviceTimeout), Embedded: embedded,
	})
}
