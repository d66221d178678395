package state

import (
	"time"
)

// PacketsPolicy has the keys for the IP layer.
type PacketsPolicy struct {
	Scheme IPScheme
	// Threshold is the share of a virtual link's capacity above which it gets more.
	Threshold float64
	// LightpathGbps is the rate of a parallel lightpath and the step of a widening, and MaxGbps the most
	// that one lightpath carries.
	LightpathGbps, MaxGbps int
	// SetUp is how long new capacity takes to be of use, and Hold how long it stays at least.
	SetUp, Hold time.Duration
	// Deadband is the share by which a rate must change to be recorded for its own sake.
	Deadband float64
	// Sigmas is how far above its pattern a rate is an anomaly, and Factor how many times the usual rate is then planned for.
	Sigmas, Factor float64
}

// IPScheme says how virtual links follow the traffic.
type IPScheme uint8

// The schemes. Each does all that the one before it does.
const (
	NoScheme IPScheme = iota
	ByThreshold
	ODEON
)

func defaultPacketsPolicy() PacketsPolicy {
	return PacketsPolicy{
		Scheme: ByThreshold, Threshold: 0.9, LightpathGbps: 100, MaxGbps: 400, SetUp: time.Minute, Hold: 30 * time.Minute, Deadband: 0.1, Sigmas: 4, Factor: 2,
	}
}

func (p *PacketsPolicy) keys() map[string]key {
	return map[string]key{
		"ip_scheme":         choice(&p.Scheme, "off", "threshold", "odeon"),
		"ip_threshold":      share(&p.Threshold),
		"ip_lightpath_gbps": number(&p.LightpathGbps, 1, 100_000),
		"ip_max_gbps":       number(&p.MaxGbps, 1, 100_000),
		"ip_setup":          period(&p.SetUp),
		"ip_hold":           period(&p.Hold),
		"ip_deadband":       threshold(&p.Deadband),
		"anomaly_sigmas":    factor(&p.Sigmas, 1, 100),
		"anomaly_factor":    factor(&p.Factor, 1, 100),
	}
}
