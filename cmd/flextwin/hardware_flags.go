package main

import (
	"time"

	"github.com/spf13/pflag"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/hardware/emulator"
)

// profileFlags is the flags that say how long emulated devices take.
type profileFlags struct {
	flags *pflag.FlagSet
	name  string
}

var deviceTimes = []struct {
	flag, usage string
	field       func(*emulator.Profile) *time.Duration
}{
	{"switch-time", "a ROADM takes to switch", func(p *emulator.Profile) *time.Duration { return &p.Switch }},
	{"tune-time", "a transponder takes to light a carrier", func(p *emulator.Profile) *time.Duration { return &p.Tune }},
	{"sweep-time", "a lit carrier takes to move by one slice", func(p *emulator.Profile) *time.Duration { return &p.Sweep }},
	{"boot-time", "a node takes to restart, and a transponder to boot", func(p *emulator.Profile) *time.Duration { return &p.Boot }},
}

func (f *profileFlags) register(flags *pflag.FlagSet) {
	f.flags = flags
	flags.StringVar(&f.name, "profile", "fast", "the emulated devices' times: fast or realistic")
	for _, t := range deviceTimes {
		flags.Duration(t.flag, 0, "how long "+t.usage+" (default: the profile's)")
	}
}

func (f *profileFlags) profile() (emulator.Profile, error) {
	p, err := emulator.ProfileNamed(f.name)
	for _, t := range deviceTimes {
		given, _ := f.flags.GetDuration(t.flag) // registered as one
		if given < 0 || given > time.Hour {
			return p, events.Invalidf("--%s is %s; it must be from 0s to 1h", t.flag, given)
		}
		if f.flags.Changed(t.flag) {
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

func (f *hardwareFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.Devices, "devices", server.EmbeddedDevices, "the devices that main drives: embedded, outside or none")
	flags.DurationVar(&f.Timeout, "device-timeout", server.DeviceTimeout, "how long past its own times a device may stay silent")
	f.profileFlags.register(flags)
}

func (f *hardwareFlags) config() (h server.Hardware, err error) {
	h = f.Hardware
	switch h.Profile, err = f.profile(); {
	case err != nil:
	case h.Devices != server.EmbeddedDevices && h.Devices != server.OutsideDevices && h.Devices != server.NoDevices:
		err = events.Invalidf("--devices is %.80q; use embedded, outside or none", h.Devices)
	case h.Timeout <= 0:
		err = events.Invalidf("--device-timeout is %s; it must be above zero", h.Timeout)
	case h.Devices != server.EmbeddedDevices && h.Profile != emulator.Profile{}:
		err = events.Invalidf("a profile is for embedded devices; with --devices outside, give it to `flextwin emulate`")
	}
	return h, err
}
