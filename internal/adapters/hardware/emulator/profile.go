package emulator

import (
	"time"

	"flextwin/events"
)

// Profile says how long devices take, in the twin's time. The zero value is the fast profile.
type Profile struct {
	// Switch is what a ROADM takes to set or clear cross-connects.
	Switch time.Duration
	// Tune is what a transponder takes to light a carrier.
	Tune time.Duration
	// Sweep is what a lit carrier takes to move by one slice.
	Sweep time.Duration
	// Boot is how long a node that restarts is away, and what a transponder takes from off to on.
	Boot time.Duration
}

// ProfileNamed returns the profile "fast" or "realistic".
func ProfileNamed(name string) (Profile, error) {
	switch name {
	case "fast":
		return Profile{}, nil
	case "realistic":
		return Profile{Switch: 250 * time.Millisecond, Tune: time.Second, Sweep: 50 * time.Millisecond, Boot: time.Minute}, nil
	}
	return Profile{}, events.Invalidf("the profile is %.80q; use fast or realistic", name)
}
