package events

import (
	"cmp"
	"math"
	"slices"
)

// Mode is a modulation format.
type Mode struct {
	Name string `json:"name"`
	// Efficiency is in b/s/Hz.
	Efficiency float64 `json:"efficiency,omitempty"`
	// Gbps and GHz take its place in a mode of one rate and one width, such as 400 Gb/s in 75 GHz.
	Gbps float64 `json:"gbps,omitempty"`
	GHz  float64 `json:"ghz,omitempty"`
	// ReachKM is zero for a mode that reaches any distance.
	ReachKM float64 `json:"reach_km,omitempty"`
	// MinSNRDB is the GSNR that it needs in its own bandwidth; nil means that of QAM at its efficiency.
	MinSNRDB *float64 `json:"min_snr_db,omitempty"`
}

// rounding keeps a rate that fills its slices exactly from getting an extra one.
const rounding = 1e-9

// Carries reports whether one lightpath in the mode can carry a rate.
func (m Mode) Carries(gbps float64) bool { return m.Gbps == 0 || gbps <= m.Gbps+rounding }

func withEfficiencies(modes []Mode) []Mode {
	modes = slices.Clone(modes)
	for i, m := range modes {
		if m.GHz > 0 {
			modes[i].Efficiency = m.Gbps / m.GHz
		}
	}
	return modes
}

func (m Mode) validateRate() error {
	switch {
	case m.Gbps == 0 && m.GHz == 0:
		return between("efficiency", m.Efficiency, 0.01, 100)
	case m.Gbps == 0 || m.GHz == 0:
		return invalidField("gbps", "mode %q needs both gbps and ghz, or an efficiency alone", m.Name)
	case m.Efficiency != 0 && math.Abs(m.Efficiency*m.GHz/m.Gbps-1) > 0.01:
		return invalidField("efficiency", "efficiency is %v, but %v Gb/s in %v GHz is %.4g; leave it out", m.Efficiency, m.Gbps, m.GHz, m.Gbps/m.GHz)
	}
	return cmp.Or(between("gbps", m.Gbps, 0.001, maxGbps), between("ghz", m.GHz, m.Gbps/100, m.Gbps/0.01))
}

func (m Mode) validate() error {
	return cmp.Or(
		CheckName("name", m.Name),
		m.validateRate(),
		between("reach_km", m.ReachKM, 0, 1e9),
		ifGiven("min_snr_db", m.MinSNRDB, -30, 60),
	)
}
