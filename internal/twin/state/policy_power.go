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

func defaultPowerPolicy() PowerPolicy {
	// The transponders' figures are those of Pagès 2014, section 5.2.2. The amplifier's is a round one.
	return PowerPolicy{
		Reserve: pool.AllOn, Target: 0.001, Every: time.Hour, WakeTime: time.Minute,
		Watts: pool.Watts{On: 351, Idle: 18, Waking: 9}, AmplifierWatts: 30,
	}
}

func (p *PowerPolicy) keys() map[string]key {
	watts := func(field *float64) key {
		return measure(field, "W", "a number of watts from 0 to 100000", within(0, 100_000))
	}
	return map[string]key{
		"idle_reserve":   {value: ReserveText(p.Reserve), allowed: "all-on, auto, or a whole number from 0 to 1000", set: p.setReserve},
		"reserve_target": share(&p.Target),
		"reserve_every":  lapse(&p.Every, time.Second),
		"wake_time":      lapse(&p.WakeTime, 0),
		"wake_spread":    choice(&p.ExponentialWake, "fixed", "exponential"),

		"watts_on":        watts(&p.Watts.On),
		"watts_idle":      watts(&p.Watts.Idle),
		"watts_waking":    watts(&p.Watts.Waking),
		"watts_amplifier": watts(&p.AmplifierWatts),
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
