package gnpy

import (
	"cmp"
	"math"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/text"
)

// IsEquipment reports whether a document is a GNPy equipment library.
func IsEquipment(root *document.Node) bool {
	return unwrap(root).Find("edfa", "fiber", "span", "si", "roadm").IsList()
}

// library reads an equipment file. Its first fault sticks.
type library struct {
	events.Equipment
	// beside reads a file that the library names.
	beside func(name string) (*document.Node, error)
	unread []string
	err    error
}

// ReadEquipment reads a document for which IsEquipment holds. An amplifier whose noise is in a
// file that beside cannot read is left out, with a warning.
func ReadEquipment(root *document.Node, beside func(name string) (*document.Node, error)) (*events.Equipment, text.Warnings, error) {
	root = unwrap(root)
	l := &library{beside: beside}
	for _, n := range root.Find("edfa").Items() {
		l.readAmplifier(n)
	}
	for _, n := range root.Find("fiber").Items() {
		l.readFibre(n)
	}
	if spans := root.Find("span").Items(); len(spans) > 0 {
		l.readSpan(spans[0])
	}
	if loads := root.Find("si").Items(); len(loads) > 0 {
		l.readLoad(loads[0])
	}
	for _, n := range root.Find("roadm").Items() {
		l.readRoadm(n)
	}
	var warnings text.Warnings
	warnings.Warn("cannot read the noise file of", "amplifier", l.unread, "left out; put the file beside this one")
	return &l.Equipment, warnings, l.err
}

func (l *library) number(n *document.Node, key string) *float64 {
	x, err := n.Find(text.Fold(key)).Number()
	l.err = cmp.Or(l.err, err)
	return x
}

func (l *library) or(n *document.Node, key string, otherwise float64) float64 {
	return *cmp.Or(l.number(n, key), &otherwise)
}

func (l *library) needed(n *document.Node, key string) float64 {
	if l.number(n, key) == nil && l.err == nil {
		l.err = text.Faultf(n.Line(), "%.80q has no %s; give it one", n.Find("typevariety").Text(), key)
	}
	return l.or(n, key, 0)
}

// numbers also knows the YANG-style list, whose entries wrap each number.
func (l *library) numbers(list *document.Node) (all []float64) {
	for _, n := range list.Items() {
		x, err := cmp.Or(n.Find("nfcoef"), n).Number()
		l.err = cmp.Or(l.err, err)
		if x != nil {
			all = append(all, *x)
		}
	}
	return all
}

func (l *library) readAmplifier(n *document.Node) {
	const bandEdgeHz = 191e12
	a := events.AmplifierType{
		Name: n.Find("typevariety").Text(), GainMinDB: l.or(n, "gain_min", 0), Raman: n.Find("raman").IsTrue(),
		AutoAttenuate: n.Find("outvoaauto").IsTrue(), ByNameOnly: !n.Find("allowedfordesign").IsTrue(),
	}
	ranged := n
	switch model := text.LocalName(n.Find("typedef").Text()); model {
	case "variable_gain", "":
		a.Model, a.NFMinDB, a.NFMaxDB = events.VariableGain, l.needed(n, "nf_min"), l.needed(n, "nf_max")
	case "fixed_gain":
		a.Model, a.Polynomial = events.GainPolynomial, []float64{l.needed(n, "nf0")}
	case "advanced_model":
		file, err := l.beside(n.Find("advancedconfigfromjson").Text())
		if err != nil {
			l.unread = append(l.unread, a.Name)
			return
		}
		a.Model, a.Polynomial, ranged = events.GainPolynomial, l.numbers(unwrap(file).Find("nffitcoeff")), unwrap(file)
	case "openroadm":
		a.Model, a.Polynomial = events.OSNRPolynomial, l.numbers(n.Find("nfcoef"))
	case "openroadm_preamp":
		a.Model = events.OpenROADMPreamp
	case "openroadm_booster":
		a.Model = events.Noiseless
	case "dual_stage":
		a.Model, a.Stages = events.DualStage, []string{n.Find("preampvariety").Text(), n.Find("boostervariety").Text()}
	case "multi_band": // a list of the others, and each band is designed on its own
		return
	default:
		l.err = cmp.Or(l.err, text.Faultf(n.Line(), "amplifier %.80q has the unknown type_def %.40q", a.Name, model))
	}
	if a.Model != events.DualStage {
		a.GainMaxDB, a.MaxDBm = l.needed(n, "gain_flatmax"), l.needed(n, "p_max")
	}
	if l.or(ranged, "f_min", bandEdgeHz)+l.or(ranged, "f_max", bandEdgeHz) < 2*bandEdgeHz {
		a.Band = "L"
	}
	l.Amplifiers = append(l.Amplifiers, a)
}

func (l *library) readFibre(n *document.Node) {
	const gammaTimesArea = 2 * math.Pi * 2.6e-20 / 1550e-9 // 2πn₂/λ
	area := 83e-12
	if gamma := l.or(n, "gamma", 0); gamma > 0 {
		area = gammaTimesArea / gamma
	}
	l.Fibres = append(l.Fibres, events.FibreType{
		Name: n.Find("typevariety").Text(), Dispersion: tidy(l.needed(n, "dispersion") * 1e6), AreaUM2: tidy(l.or(n, "effective_area", area) * 1e12),
	})
}

// tidy drops the noise that a change of unit leaves in the last digits.
func tidy(x float64) float64 { return math.Round(x*1e9) / 1e9 }

func (l *library) readSpan(n *document.Node) {
	l.Design = events.DesignRules{
		MaxSpanKM: l.or(n, "max_length", 0), MinLossDB: l.number(n, "padding"),
		InDB: l.or(n, "con_in", 0), OutDB: l.or(n, "con_out", 0), AgeingDB: l.or(n, "EOL", 0),
		OffsetSlope: l.number(n, "power_slope"), ReferenceLossDB: l.or(n, "span_loss_ref", 0), OffsetsDB: l.numbers(n.Find("deltapowerrangedb")),
		ExtraGainDB: l.number(n, "target_extended_gain"), RamanDBPerKM: l.or(n, "max_fiber_lineic_loss_for_raman", 0),
		KeepGains: n.Find("powermode") != nil && !n.Find("powermode").IsTrue(),
	}
	if r := n.Find("deltapowerrangedictdb"); r != nil {
		l.Design.OffsetsDB = []float64{l.or(r, "min_value", 0), l.or(r, "max_value", 0), l.or(r, "step", 0)}
	}
	if n.Find("lengthunits").Text() == "m" {
		l.Design.MaxSpanKM /= 1000
	}
}

// readLoad takes GNPy's defaults where they are not ours.
func (l *library) readLoad(n *document.Node) {
	l.Load = events.Load{
		FromTHz: l.or(n, "f_min", 191.35e12) / 1e12, ToTHz: l.or(n, "f_max", 196.1e12) / 1e12, SpacingGHz: l.or(n, "spacing", 50e9) / 1e9,
		GBaud: l.or(n, "baud_rate", 32e9) / 1e9, PowerDBm: l.or(n, "power_dbm", 0), TransmitterOSNRDB: l.or(n, "tx_osnr", 45),
	}
}

// readRoadm turns a power density into the power of a channel of the design load.
func (l *library) readRoadm(n *document.Node) {
	r := roadm(n.Find("typevariety").Text(), asParams(n.Value()))
	r.OutDBm, r.AddDropOSNRDB = l.number(n, "target_pch_out_db"), l.or(n, "add_drop_osnr", 0)
	mW := l.or(n, "target_psd_out_mWperGHz", 0)*cmp.Or(l.Load.GBaud, 32) + l.or(n, "target_out_mWperSlotWidth", 0)*cmp.Or(l.Load.SpacingGHz, 50)
	if mW > 0 {
		r.OutDBm = new(tidy(10 * math.Log10(mW)))
	}
	l.Roadms = append(l.Roadms, r)
}
