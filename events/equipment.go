package events

import (
	"cmp"
	"slices"
)

// Equipment is the catalogue that a network is built from, and the rules of its design. What it
// leaves out is taken from the built-in set.
type Equipment struct {
	Amplifiers []AmplifierType `json:"amplifiers,omitempty"`
	Fibres     []FibreType     `json:"fibres,omitempty"`
	// Roadms has the default under an empty Type.
	Roadms []Roadm     `json:"roadms,omitempty"`
	Design DesignRules `json:"design,omitzero"`
	Load   Load        `json:"load,omitzero"`
}

// The values of AmplifierType.Model.
const (
	// VariableGain goes from NFMaxDB at its least gain to NFMinDB at its most.
	VariableGain = "variable-gain"
	// GainPolynomial gives the noise figure from the gain less the most gain.
	GainPolynomial = "gain-polynomial"
	// OSNRPolynomial gives the amplifier's own OSNR from the input power in 50 GHz, as OpenROADM does.
	OSNRPolynomial = "osnr-polynomial"
	// OpenROADMPreamp follows the noise mask of OpenROADM's version 4.
	OpenROADMPreamp = "openroadm-preamp"
	// Noiseless is for a booster whose noise is counted in the preamplifier's.
	Noiseless = "noiseless"
	// DualStage is the two types in Stages, one after the other.
	DualStage = "dual-stage"
)

// AmplifierType is a model of amplifier.
type AmplifierType struct {
	Name  string `json:"name"`
	Model string `json:"model"`
	// Band is C or L; empty means C.
	Band      string  `json:"band,omitempty"`
	GainMinDB float64 `json:"gain_min_db,omitempty"`
	GainMaxDB float64 `json:"gain_max_db,omitempty"`
	// MaxDBm is the most power that it puts out, of all channels together.
	MaxDBm  float64 `json:"max_dbm,omitempty"`
	NFMinDB float64 `json:"nf_min_db,omitempty"`
	NFMaxDB float64 `json:"nf_max_db,omitempty"`
	// Polynomial has its highest power first; a single term is a fixed noise figure.
	Polynomial []float64 `json:"polynomial,omitempty"`
	Stages     []string  `json:"stages,omitempty"`
	// Raman is set for one that pumps the fibre before it, which must have a low loss.
	Raman bool `json:"raman,omitempty"`
	// AutoAttenuate runs it at a higher gain, for a lower noise figure, and attenuates its output.
	AutoAttenuate bool `json:"auto_attenuate,omitempty"`
	// ByNameOnly keeps auto-design from choosing it.
	ByNameOnly bool `json:"by_name_only,omitempty"`
}

// FibreType is a kind of fibre, as it is at 1550 nm.
type FibreType struct {
	Name string `json:"name"`
	// Dispersion is in ps/nm/km.
	Dispersion float64 `json:"dispersion_ps_nm_km"`
	AreaUM2    float64 `json:"area_um2"`
}

// DesignRules says how amplifiers are placed and set. Each comment ends with the default.
type DesignRules struct {
	// MaxSpanKM is the length from which a fibre is split: 150.
	MaxSpanKM float64 `json:"max_span_km,omitempty"`
	// MinLossDB is the loss up to which a short span is padded: 10.
	MinLossDB *float64 `json:"min_loss_db,omitempty"`
	// InDB and OutDB are a fibre's connectors, and AgeingDB is added to every span: 0.
	InDB     float64 `json:"in_db,omitempty"`
	OutDB    float64 `json:"out_db,omitempty"`
	AgeingDB float64 `json:"ageing_db,omitempty"`
	// A span's launch power is offset by OffsetSlope (0.3) for each dB of loss beyond
	// ReferenceLossDB (20). OffsetsDB has the least offset, the most and the step: -2, 3, 0.5.
	OffsetSlope     *float64  `json:"offset_slope,omitempty"`
	ReferenceLossDB float64   `json:"reference_loss_db,omitempty"`
	OffsetsDB       []float64 `json:"offsets_db,omitempty"`
	// ExtraGainDB is how far beyond its most gain an amplifier may be chosen: 2.5.
	ExtraGainDB *float64 `json:"extra_gain_db,omitempty"`
	// RamanDBPerKM is the loss below which a fibre may be pumped: 0.25.
	RamanDBPerKM float64 `json:"raman_db_per_km,omitempty"`
	// KeepGains holds amplifiers to their stated gains. Otherwise they are set for a launch power.
	KeepGains bool `json:"keep_gains,omitempty"`
}

// Load is the comb of channels that lines are designed for. Each comment ends with the default.
type Load struct {
	// The channels lie above FromTHz, up to ToTHz: the whole grid.
	FromTHz float64 `json:"from_thz,omitempty"`
	ToTHz   float64 `json:"to_thz,omitempty"`
	// SpacingGHz is from one to the next: 50.
	SpacingGHz float64 `json:"spacing_ghz,omitempty"`
	// GBaud is their symbol rate: 32.
	GBaud float64 `json:"gbaud,omitempty"`
	// PowerDBm is a channel's launch power into a span of the reference loss: 0.
	PowerDBm float64 `json:"power_dbm,omitempty"`
	// TransmitterOSNRDB is in 0.1 nm: 40.
	TransmitterOSNRDB float64 `json:"transmitter_osnr_db,omitempty"`
}

// Validate reports the first fault of an equipment set, with its Field set. Nil is valid.
func (e *Equipment) Validate() error {
	if e == nil {
		return nil
	}
	const mostTypes = 1000
	return cmp.Or(
		between("the number of types", len(e.Amplifiers)+len(e.Fibres)+len(e.Roadms), 0, mostTypes),
		each("equipment.amplifiers", e.Amplifiers, "name", func(a AmplifierType) (string, error) { return a.Name, a.validate(e.Amplifiers) }),
		each("equipment.fibres", e.Fibres, "name", func(f FibreType) (string, error) {
			return f.Name, cmp.Or(CheckName("name", f.Name), between("dispersion_ps_nm_km", max(f.Dispersion, -f.Dispersion), 0.5, 300), between("area_um2", f.AreaUM2, 10, 500))
		}),
		each("equipment.roadms", e.Roadms, "type", func(r Roadm) (string, error) { return r.Type, r.validate() }),
		e.Design.validate(), e.Load.validate(),
	)
}

func (a AmplifierType) validate(all []AmplifierType) error {
	err := cmp.Or(
		CheckName("name", a.Name), between("gain_min_db", a.GainMinDB, 0, 60), between("gain_max_db", a.GainMaxDB, 0, 60),
		between("max_dbm", a.MaxDBm, 0, 40), between("nf_min_db", a.NFMinDB, -10, 30), between("nf_max_db", a.NFMaxDB, -10, 30),
	)
	for _, c := range a.Polynomial {
		err = cmp.Or(err, between("polynomial", c, -1000, 1000))
	}
	isStage := func(name string) bool {
		return slices.ContainsFunc(all, func(t AmplifierType) bool { return t.Name == name && t.Model != DualStage })
	}
	switch {
	case err != nil:
		return err
	case a.Band != "" && a.Band != "C" && a.Band != "L":
		return invalidField("band", "the band is %.20q; use C or L", a.Band)
	case a.Model == DualStage:
		if len(a.Stages) != 2 || !isStage(a.Stages[0]) || !isStage(a.Stages[1]) {
			return invalidField("stages", "%s needs two stages, each a listed amplifier of one stage", a.Name)
		}
	case a.MaxDBm == 0 || a.GainMaxDB < a.GainMinDB:
		return invalidField("max_dbm", "%s needs a most power, and a most gain that is not below its least", a.Name)
	case a.Model == VariableGain:
		if a.GainMaxDB == a.GainMinDB || a.NFMaxDB < a.NFMinDB || a.NFMaxDB == 0 {
			return invalidField("nf_max_db", "%s needs a range of gains, and a worst noise figure that is not below its best", a.Name)
		}
	case a.Model == GainPolynomial || a.Model == OSNRPolynomial:
		return between("the number of terms in the polynomial", len(a.Polynomial), 1, 8)
	case a.Model != OpenROADMPreamp && a.Model != Noiseless:
		return invalidField("model", "the model is %.40q; use %s, %s, %s, %s, %s or %s", a.Model, VariableGain, GainPolynomial, OSNRPolynomial, OpenROADMPreamp, Noiseless, DualStage)
	}
	return nil
}

func (d DesignRules) validate() error {
	const at = "equipment.design."
	err := cmp.Or(
		unlessZero(at+"max_span_km", d.MaxSpanKM, 20, 1000), ifGiven(at+"min_loss_db", d.MinLossDB, 0, 40),
		between(at+"in_db", d.InDB, 0, 20), between(at+"out_db", d.OutDB, 0, 20), between(at+"ageing_db", d.AgeingDB, 0, 20),
		ifGiven(at+"offset_slope", d.OffsetSlope, 0, 1), between(at+"reference_loss_db", d.ReferenceLossDB, 0, 60),
		ifGiven(at+"extra_gain_db", d.ExtraGainDB, 0, 20), between(at+"raman_db_per_km", d.RamanDBPerKM, 0, 10),
	)
	switch o := d.OffsetsDB; {
	case err != nil || len(o) == 0:
		return err
	case len(o) != 3:
		return invalidField(at+"offsets_db", "the power offsets are three numbers: the least, the most and the step")
	default:
		return cmp.Or(between(at+"offsets_db", o[0], -20, 20), between(at+"offsets_db", o[1], o[0], 20), between(at+"offsets_db", o[2], 0, 20))
	}
}

func (l Load) validate() error {
	const at = "equipment.load."
	spacing := cmp.Or(l.SpacingGHz, 50)
	err := cmp.Or(
		between(at+"spacing_ghz", spacing, 12.5, 1000), unlessZero(at+"gbaud", l.GBaud, 1, spacing),
		between(at+"power_dbm", l.PowerDBm, -20, 20), unlessZero(at+"transmitter_osnr_db", l.TransmitterOSNRDB, 10, 200),
	)
	if l.FromTHz != 0 || l.ToTHz != 0 {
		err = cmp.Or(err, between(at+"from_thz", l.FromTHz, 170, 240), between(at+"to_thz", l.ToTHz, l.FromTHz+spacing/1000, 240))
	}
	return err
}
