package state

import (
	"strconv"
	"time"

	"flextwin/internal/twin/pool"
)

// AutoReserve is the reserve that follows the load.
const AutoReserve = pool.AllOn - 1

// PowerPolicy has the keys for transponder power.
type PowerPolicy struct {
	// Reserve is how many spare transponders of a pool idle, or pool.AllOn, or AutoReserve.
	Reserve int
	// Target is the share of high-priority requests that AutoReserve may lose, and Every is how
	// often it is worked out.
	Target float64
	Every  time.Duration

	WakeTime        time.Duration
	ExponentialWake Switch

	Watts pool.Watts
	// AmplifierWatts is for one direction.
	AmplifierWatts float64
}

// The transponders' default watts are those of Pagès 2014, section 5.2.2. The amplifier's is a round figure.
func (p *PowerPolicy) keys() []key {
	watts := func(field *float64) setting {
		return measure(field, "W", "a number of watts from 0 to 100000", within(0, 100_000))
	}
	return []key{
		{"idle_reserve", "all-on", setting{value: ReserveText(p.Reserve), allowed: "all-on, auto, or a whole number from 0 to 1000", set: p.setReserve},
			"Spare transponders of a pool that idle while the rest are off"},
		{"reserve_target", "0.001", share(&p.Target),
			"The blocking of high priority that an automatic reserve aims at"},
		{"reserve_every", "1h", duration(&p.Every, time.Second),
			"How often an automatic reserve is worked out"},
		{"wake_time", "60s", duration(&p.WakeTime, 0),
			"How long a transponder takes from off to idle"},
		{"wake_spread", "fixed", choice(&p.ExponentialWake, "fixed", "exponential"),
			"Whether the wake time is fixed or random"},
		{"watts_on", "351", watts(&p.Watts.On),
			"What a transponder draws in use"},
		{"watts_idle", "18", watts(&p.Watts.Idle),
			"What a transponder draws while idle"},
		{"watts_waking", "9", watts(&p.Watts.Waking),
			"What a transponder draws while waking"},
		{"watts_amplifier", "30", watts(&p.AmplifierWatts),
			"What an amplifier of one direction draws"},
	}
}

// ReserveText writes a reserve as idle_reserve takes it.
func ReserveText(reserve int) string {
	switch reserve {
	case pool.AllOn:
		return "all-on"
	case AutoReserve:
		return "auto"
	}
	return strconv.Itoa(reserve)
}

func (p *PowerPolicy) setReserve(text string) bool {
	for _, p.Reserve = range []int{pool.AllOn, AutoReserve} {
		if text == ReserveText(p.Reserve) {
			return true
		}
	}
	return number(&p.Reserve, 0, 1000).set(text)
}
