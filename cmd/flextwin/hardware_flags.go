package main

import (
	"math"
	"time"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/hardware/emulator"
)

// profileFlags is the flags that say how long emulated devices take.
type profileFlags struct {
	name string
	// times has the times that were given, and notGiven for the others.
	times emulator.Profile
}

const notGiven = time.Duration(math.MinInt64)

var deviceTimes = []struct {
	flag, usage string
	field       func(*emulator.Profile) *time.Duration
}{
	{"switch-time", "a ROADM takes to switch", func(p *emulator.Profile) *time.Duration { return &p.Switch }},
	{"tune-time", "a transponder takes to light a carrier", func(p *emulator.Profile) *time.Duration { return &p.Tune }},
	{"sweep-time", "a lit carrier takes to move by one slice", func(p *emulator.Profile) *time.Duration { return &p.Sweep }},
	{"boot-time", "a node takes to restart, and a transponder to boot", func(p *emulator.Profile) *time.Duration { return &p.Boot }},
}

func (f *profileFlags) register(cmd *cobra.Command) {
	f.name = "fast"
	choiceFlag(cmd, &f.name, "profile", "the emulated devices' times", "fast", "realistic")
	for _, t := range deviceTimes {
		durationFlag(cmd, t.field(&f.times), t.flag, 0, "how long "+t.usage+" (default: the profile's)")
		*t.field(&f.times) = notGiven
	}
}

// dropTimes takes back some of the flags.
func (f *profileFlags) dropTimes(drop func(flag string) bool) {
	if drop("profile") {
		f.name = "fast"
	}
	for _, t := range deviceTimes {
		if drop(t.flag) {
			*t.field(&f.times) = notGiven
		}
	}
}

func (f *profileFlags) profile() (emulator.Profile, error) {
	p, err := emulator.ProfileNamed(f.name)
	for _, t := range deviceTimes {
		switch given := *t.field(&f.times); {
		case given == notGiven:
		case given < 0 || given > time.Hour:
			return p, events.Invalidf("--%s is %s; it must be from 0s to 1h", t.flag, given)
		default:
			*t.field(&p) = given
		}
	}
	return p, err
}

// hardwareFlags is the flags that say which devices a server drives.
type hardwareFlags struct {
	profileFlags
	server.Hardware
}

func (f *hardwareFlags) register(cmd *cobra.Command) {
	f.Devices = server.EmbeddedDevices
	choiceFlag(cmd, &f.Devices, "devices", "the devices that main drives", server.EmbeddedDevices, server.OutsideDevices, server.NoDevices)
	durationFlag(cmd, &f.Timeout, "device-timeout", server.DeviceTimeout, "how long past its own times a device may stay silent")
	aboveZero(cmd, "device-timeout")
	f.profileFlags.register(cmd)
}

func (f *hardwareFlags) config() (h server.Hardware, err error) {
	h = f.Hardware
	if h.Profile, err = f.profile(); err == nil && h.Devices != server.EmbeddedDevices && h.Profile != (emulator.Profile{}) {
		err = events.Invalidf("a profile is for embedded devices; with --devices outside, give it to `flextwin emulate`")
	}
	return h, err
}
