package gnpy

import (
	"cmp"
	"math"
	"slices"

	"flextwin/events"
)

// params is the keys and values of an element, or of an entry of the equipment library.
type params map[string]any

func (p params) number(key string) *float64 {
	if x, ok := p[key].(float64); ok {
		return &x
	}
	return nil
}

func (p params) or(key string, otherwise float64) float64 { return *cmp.Or(p.number(key), &otherwise) }

func (p params) child(key string) params { return asParams(p[key]) }

func asParams(value any) params {
	p, _ := value.(map[string]any)
	return p
}

func listOf[T any](value any) (list []T) {
	items, _ := value.([]any)
	for _, item := range items {
		if x, ok := item.(T); ok {
			list = append(list, x)
		}
	}
	return list
}

// Roadm returns what an element states of a ROADM, or nil if it states nothing.
func (e Element) Roadm() *events.Roadm {
	r := roadm(e.Variety, e.Params)
	if r.Type == "" && r.OutDBm == nil && r.AddDropOSNRDB == 0 && r.Boosters == nil && r.Preamps == nil {
		return nil
	}
	return &r
}

func roadm(variety string, p params) events.Roadm {
	if variety == "default" {
		variety = ""
	}
	return events.Roadm{
		Type: variety, OutDBm: p.number("target_pch_out_db"), AddDropOSNRDB: p.or("add_drop_osnr", 0),
		Boosters: listOf[string](p.child("restrictions")["booster_variety_list"]),
		Preamps:  listOf[string](p.child("restrictions")["preamp_variety_list"]),
	}
}

// Optics returns the chain as a line, given the ROADM that it leaves. It also returns the uids of
// the elements that have parameters which a line cannot hold.
func (c Chain) Optics(from Element) (line events.LineSystem, simplified []string) {
	if len(c.Elements) > 0 {
		line.RoadmDBm = degreeTarget(from.Params, c.Elements[0].UID)
	}
	for _, e := range c.Elements {
		p := params(e.Params)
		switch e.Type {
		case Fiber, RamanFiber:
			line.Elements = append(line.Elements, fibreOf(e))
		case Fused:
			line.Elements = append(line.Elements, events.Element{Kind: events.Splice, LossDB: p.or("loss", 1)})
		default:
			line.Elements = append(line.Elements, amplifierOf(e))
		}
		if e.Type == RamanFiber || p.or("tilt_target", 0) != 0 || p.child("loss_coef") != nil || states(p, "dispersion", "dispersion_per_frequency", "gamma", "effective_area", "variety_list") {
			simplified = append(simplified, e.UID)
		}
	}
	if states(from.Params, densityTargets...) {
		simplified = append(simplified, from.UID)
	}
	return line, simplified
}

// densityTargets are the keys with which a ROADM levels other than by power.
var densityTargets = []string{"target_psd_out_mWperGHz", "target_out_mWperSlotWidth", "per_degree_psd_out_mWperGHz", "per_degree_psd_out_mWperSlotWidth"}

func states(p params, keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return p[key] != nil })
}

// degreeTarget knows both the plain JSON's mapping and the YANG-style list.
func degreeTarget(p params, degree string) *float64 {
	for _, target := range listOf[map[string]any](p["per_degree_power_targets"]) {
		if target["degree_uid"] == degree {
			return params(target).number("per_degree_pch_out_db")
		}
	}
	return p.child("per_degree_pch_out_db").number(degree)
}

func fibreOf(e Element) events.Element {
	p := params(e.Params)
	f := events.Element{
		Kind: events.Fibre, Type: e.Variety, KM: e.KM, DBPerKM: p.or("loss_coef", 0), LossDB: p.or("att_in", 0),
		InDB: p.number("con_in"), OutDB: p.number("con_out"),
	}
	for _, dBPerKM := range listOf[float64](p.child("loss_coef")["value"]) {
		f.DBPerKM = math.Max(f.DBPerKM, dBPerKM)
	}
	for _, lump := range listOf[map[string]any](p["lumped_losses"]) {
		f.OutDB = new(*cmp.Or(f.OutDB, new(0.0)) + params(lump).or("loss", 0))
	}
	return f
}

func amplifierOf(e Element) events.Element {
	one := func(variety string, p params) events.Element {
		return events.Element{
			Kind: events.Amplifier, Type: variety, GainDB: p.number("gain_target"), OffsetDB: p.number("delta_p"),
			InDB: p.number("in_voa"), OutDB: p.number("out_voa"),
		}
	}
	if e.Type == Edfa {
		return one(e.Variety, e.Params)
	}
	site := events.Element{Kind: events.Amplifier}
	for i, p := range listOf[map[string]any](e.Params["amplifiers"]) {
		variety, _ := p["type_variety"].(string)
		if a := one(variety, params(p).child("operational")); i == 0 {
			site = a
		} else {
			site.Beside = &a
		}
	}
	return site
}
