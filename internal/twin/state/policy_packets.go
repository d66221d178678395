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

func (p *PacketsPolicy) keys() []key {
	return []key{
		{"ip_scheme", "threshold", choice(&p.Scheme, "off", "threshold", "odeon"),
			"How capacity follows the traffic"},
		{"ip_threshold", "0.9", share(&p.Threshold),
			"The load above which a virtual link gets a parallel lightpath"},
		{"ip_lightpath_gbps", "100", number(&p.LightpathGbps, 1, 100_000),
			"The rate of a parallel lightpath, and the step of a widening"},
		{"ip_max_gbps", "400", number(&p.MaxGbps, 1, 100_000),
			"The most that one lightpath is widened to"},
		{"ip_setup", "1m", period(&p.SetUp),
			"How long added capacity takes to count"},
		{"ip_hold", "30m", period(&p.Hold),
			"How long added capacity stays at least"},
		{"ip_deadband", "0.1", threshold(&p.Deadband),
			"By how much a rate must change to be recorded"},
		{"anomaly_sigmas", "4", factor(&p.Sigmas, 1, 100),
			"Deviations above its daily pattern that make a rate an anomaly"},
		{"anomaly_factor", "2", factor(&p.Factor, 1, 100),
			"How many times its usual peak an anomalous flow gets room for"},
	}
}
