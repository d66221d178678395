package state

import (
	"strconv"
	"strings"
	"time"

	"flextwin/events"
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
	return map[string]key{
		"idle_reserve": {ReserveText(p.Reserve), "all-on, auto, or a whole number from 0 to 1000", p.setReserve},
		"reserve_target": {strconv.FormatFloat(p.Target, 'f', -1, 64), "a share between 0 and 1, such as 0.001", func(text string) bool {
			var err error
			p.Target, err = strconv.ParseFloat(text, 64)
			return err == nil && p.Target > 0 && p.Target < 1
		}},
		"reserve_every": lapse(&p.Every, time.Second),
		"wake_time":     lapse(&p.WakeTime, 0),
		"wake_spread":   choice(&p.ExponentialWake, "fixed", "exponential"),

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

// MaxLapse bounds a wake-up, and the time from one advice to the next.
const MaxLapse = 1000 * 24 * time.Hour

func lapse(field *time.Duration, least time.Duration) key {
	return key{field.String(), "a duration from " + least.String() + " to 1000d, such as 90s", func(text string) bool {
		var d events.Duration
		err := d.UnmarshalText([]byte(text))
		*field = time.Duration(d).Truncate(time.Microsecond)
		return err == nil && time.Duration(d) >= least && *field <= MaxLapse
	}}
}

func watts(field *float64) key {
	return key{strconv.FormatFloat(*field, 'f', -1, 64), "a number of watts from 0 to 100000", func(text string) bool {
		w, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "W")), 64)
		*field = w
		return err == nil && w >= 0 && w <= 100_000
	}}
}
