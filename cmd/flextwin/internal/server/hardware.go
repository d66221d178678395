package server

import (
	"context"
	"time"

	"flextwin/adapters/hardware/emulator"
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

func (h Hardware) isDriven() bool { return false }

// runHardware runs the driver, and the devices if they are embedded, until ctx ends. It belongs
// in the server that writes main, and can be called again: embedded devices then start empty.
func (s *Server) runHardware(context.Context) {}
