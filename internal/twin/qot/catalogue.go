package qot

import (
	"cmp"
	"slices"

	"flextwin/events"
)

// builtIn is the equipment of a network that brings none. The names and C-band figures are those
// of GNPy's example library and of OpenROADM, so networks that were written for those need no
// second file. The L-band types are an assumption: the same, with 1 dB more noise.
var builtIn = events.Equipment{
	Amplifiers: []events.AmplifierType{
		variable("std_high_gain", "C", 25, 35, 21, 5.5, 7),
		variable("std_medium_gain", "C", 15, 26, 23, 6, 10),
		variable("std_low_gain", "C", 8, 16, 23, 6.5, 11),
		variable("std_high_gain_L", "L", 25, 35, 21, 6.5, 8),
		variable("std_medium_gain_L", "L", 15, 26, 23, 7, 11),
		variable("std_low_gain_L", "L", 8, 16, 23, 7.5, 12),
		{Name: "std_fixed_gain", Model: events.GainPolynomial, GainMinDB: 20, GainMaxDB: 21, MaxDBm: 21, Polynomial: []float64{5.5}, ByNameOnly: true},
		{Name: "4pumps_raman", Model: events.GainPolynomial, GainMinDB: 12, GainMaxDB: 12, MaxDBm: 21, Polynomial: []float64{-1}, ByNameOnly: true},
		{Name: "hybrid_4pumps_lowgain", Model: events.DualStage, GainMinDB: 25, Raman: true, Stages: []string{"4pumps_raman", "std_low_gain"}},
		{Name: "hybrid_4pumps_mediumgain", Model: events.DualStage, GainMinDB: 25, Raman: true, Stages: []string{"4pumps_raman", "std_medium_gain"}},
		{Name: "medium+low_gain", Model: events.DualStage, GainMinDB: 25, Stages: []string{"std_medium_gain", "std_low_gain"}},
		openROADM("openroadm_ila_low_noise", events.OSNRPolynomial, 27, -8.104e-4, -6.221e-2, -0.5889, 37.62),
		openROADM("openroadm_ila_standard", events.OSNRPolynomial, 27, -5.952e-4, -6.25e-2, -1.071, 28.99),
		openROADM("openroadm_mw_mw_preamp_typical_ver5", events.OSNRPolynomial, 27, -5.952e-4, -6.25e-2, -1.071, 28.99),
		openROADM("openroadm_mw_mw_preamp_worstcase_ver5", events.OSNRPolynomial, 27, -5.952e-4, -6.25e-2, -1.071, 27.99),
		openROADM("openroadm_mw_mw_preamp", events.OpenROADMPreamp, 27),
		openROADM("openroadm_mw_mw_booster", events.Noiseless, 32),
	},
	Fibres: []events.FibreType{
		{Name: "SSMF", Dispersion: 16.7, AreaUM2: 83},
		{Name: "NZDF", Dispersion: 5, AreaUM2: 72},
		{Name: "LOF", Dispersion: 22, AreaUM2: 125},
	},
	Roadms: []events.Roadm{{OutDBm: new(-20.0), AddDropOSNRDB: 38}},
}

const defaultDBPerKM = 0.2

func variable(name, band string, gainMin, gainMax, maxDBm, nfMin, nfMax float64) events.AmplifierType {
	return events.AmplifierType{
		Name: name, Model: events.VariableGain, Band: band, GainMinDB: gainMin, GainMaxDB: gainMax, MaxDBm: maxDBm, NFMinDB: nfMin, NFMaxDB: nfMax,
	}
}

func openROADM(name, model string, gainMax float64, polynomial ...float64) events.AmplifierType {
	return events.AmplifierType{Name: name, Model: model, GainMaxDB: gainMax, MaxDBm: 22, Polynomial: polynomial, ByNameOnly: true}
}

// catalogue is a network's equipment, with the built-in set behind it and every default filled in.
type catalogue struct {
	events.DesignRules
	load events.Load
	// amplifiers and fibres have the network's own first.
	amplifiers []*amplifier
	fibres     []events.FibreType
	roadms     []events.Roadm
	// choices has, by band, the amplifiers that auto-design may take.
	choices [bands][]*amplifier
}

func newCatalogue(own *events.Equipment, grid events.Grid) *catalogue {
	own = cmp.Or(own, &events.Equipment{})
	c := &catalogue{
		DesignRules: own.Design, load: own.Load,
		fibres: slices.Concat(own.Fibres, builtIn.Fibres), roadms: slices.Concat(own.Roadms, builtIn.Roadms),
	}
	for _, types := range [][]events.AmplifierType{own.Amplifiers, builtIn.Amplifiers} {
		var choices [bands][]*amplifier
		for _, t := range types {
			a := newAmplifier(t, types)
			c.amplifiers = append(c.amplifiers, a)
			if !t.ByNameOnly {
				choices[a.band] = append(choices[a.band], a)
			}
		}
		for b := range choices {
			if c.choices[b] == nil {
				c.choices[b] = choices[b]
			}
		}
	}
	c.MaxSpanKM, c.MinLossDB, c.ExtraGainDB = cmp.Or(c.MaxSpanKM, 150), cmp.Or(c.MinLossDB, new(10.0)), cmp.Or(c.ExtraGainDB, new(2.5))
	c.OffsetSlope, c.ReferenceLossDB, c.RamanDBPerKM = cmp.Or(c.OffsetSlope, new(0.3)), cmp.Or(c.ReferenceLossDB, 20), cmp.Or(c.RamanDBPerKM, 0.25)
	if len(c.OffsetsDB) == 0 {
		c.OffsetsDB = []float64{-2, 3, 0.5}
	}
	l := &c.load
	l.SpacingGHz, l.TransmitterOSNRDB = cmp.Or(l.SpacingGHz, 50), cmp.Or(l.TransmitterOSNRDB, 40)
	l.GBaud = cmp.Or(l.GBaud, min(32, l.SpacingGHz))
	if l.FromTHz == 0 {
		l.FromTHz, l.ToTHz = grid.StartTHz, grid.StartTHz+float64(grid.Slices)*grid.SliceGHz/1000
	}
	return c
}

// amplifier returns the type that has a name, or nil.
func (c *catalogue) amplifier(name string) *amplifier {
	if i := slices.IndexFunc(c.amplifiers, func(a *amplifier) bool { return a.Name == name }); i >= 0 {
		return c.amplifiers[i]
	}
	return nil
}

// fibre returns the type that has a name, or else standard single-mode fibre.
func (c *catalogue) fibre(name string) (_ events.FibreType, known bool) {
	if i := slices.IndexFunc(c.fibres, func(f events.FibreType) bool { return f.Name == cmp.Or(name, "SSMF") }); i >= 0 {
		return c.fibres[i], true
	}
	return builtIn.Fibres[0], false
}

// roadm fills in what a node's ROADM leaves to its type, and its type to the default.
func (c *catalogue) roadm(own *events.Roadm) (_ events.Roadm, known bool) {
	r := *cmp.Or(own, &events.Roadm{})
	for _, name := range []string{r.Type, ""} {
		for _, t := range c.roadms {
			if t.Type != name {
				continue
			}
			known = known || name == r.Type
			r.OutDBm, r.AddDropOSNRDB = cmp.Or(r.OutDBm, t.OutDBm), cmp.Or(r.AddDropOSNRDB, t.AddDropOSNRDB)
			if len(r.Boosters)+len(r.Preamps) == 0 {
				r.Boosters, r.Preamps = t.Boosters, t.Preamps
			}
		}
	}
	if r.None {
		return events.Roadm{None: true, OutDBm: &c.load.PowerDBm}, true
	}
	return r, known
}
