package server

import (
	"cmp"
	"context"
	"time"

	"github.com/rs/zerolog"

	"flextwin/internal/adapters/hardware/driver"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/wait"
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

// runHardware runs the driver, and the devices if they are embedded, for a term of Engine.Lead.
// Embedded devices start each one empty.
func (s *Server) runHardware(ctx context.Context) {
	log := s.config.Logger.With().Str("part", "driver").Logger()
	if !s.config.Hardware.isDriven() {
		s.standInForDriver(ctx, log)
	}
	for ctx.Err() == nil {
		if err := s.drive(ctx, s.Bus.During(ctx, s.Engine), log); err != nil {
			s.Engine.SetDevicesAway(true)
			log.Warn().Err(err).Msg("the driver cannot listen on NATS; trying again")
			wait.Pause(ctx, time.Second)
		}
	}
}

func (s *Server) drive(ctx context.Context, bus *natsbus.Bus, log zerolog.Logger) error {
	h := s.config.Hardware
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	embedded := h.Devices != OutsideDevices
	if embedded {
		if err := emulator.Start(ctx, bus, emulator.Config{Profile: h.Profile}); err != nil {
			return err
		}
	}
	return driver.Run(ctx, driver.Config{
		Engine: s.Engine, Bus: bus, Logger: log, Timeout: cmp.Or(h.Timeout, DeviceTimeout), Embedded: embedded,
	})
}
