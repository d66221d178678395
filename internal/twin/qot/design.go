package qot

import (
	"cmp"
	"math"
	"slices"

	"flextwin/events"
)

// Auto-design follows the rules that GNPy documents (Ferrari et al. 2020): split long fibres,
// amplify after each and around each ROADM, pad short spans, and launch more into a longer span.

// Stage is an element as it was designed for one band.
type Stage struct {
	Kind string  `json:"kind"`
	Type string  `json:"type,omitempty"`
	KM   float64 `json:"km,omitempty"`
	// LossDB has a fibre's connectors and padding in it.
	LossDB float64 `json:"loss_db,omitempty"`
	GainDB float64 `json:"gain_db,omitempty"`
	// NFDB is zero for an amplifier that is taken to be noiseless.
	NFDB float64 `json:"nf_db,omitempty"`
	// OutDBm is a channel's power after it.
	OutDBm float64 `json:"out_dbm"`

	// inDBm is a channel's power as it enters the glass or the first coil.
	inDBm       float64
	noiseFigure float64
	fibreParams fibreParams
}

// layOut returns a line's elements with all that auto-design adds, and every fibre's losses set.
func (c *catalogue) layOut(given []events.Element, from, to events.Roadm) []events.Element {
	var all []events.Element
	amplifyIf := func(wanted bool) {
		if wanted {
			all = append(all, events.Element{Kind: events.Amplifier})
		}
	}
	endsInFibre := func() bool { return len(all) > 0 && all[len(all)-1].Kind == events.Fibre }
	for _, e := range given {
		if e.Kind != events.Fibre {
			all = append(all, e)
			continue
		}
		spans := c.spans(e.KM)
		e.KM, e.DBPerKM, e.InDB, e.OutDB = e.KM/float64(spans), cmp.Or(e.DBPerKM, defaultDBPerKM), cmp.Or(e.InDB, &c.InDB), cmp.Or(e.OutDB, &c.OutDB)
		for range spans {
			amplifyIf(endsInFibre() || len(all) == 0 && !from.None)
			all = append(all, e)
		}
	}
	amplifyIf(endsInFibre() && !to.None)
	for start := 0; start < len(all); start++ {
		span := passive(all[start:])
		start += len(span)
		if len(span) == 0 || span[len(span)-1].Kind != events.Fibre {
			continue
		}
		last := &span[len(span)-1]
		last.OutDB = new(*last.OutDB + c.AgeingDB)
		if span[0].Kind == events.Fibre {
			span[0].LossDB += max(*c.MinLossDB-loss(span...), 0)
		}
	}
	return all
}

// spans returns into how many equal spans a fibre is split: as near to 90 km as their bounds allow.
func (c *catalogue) spans(km float64) int {
	shortest := max(*c.MinLossDB/defaultDBPerKM, 50)
	target := max(shortest, min(c.MaxSpanKM, 90))
	fewer := math.Floor(km / target)
	if km < c.MaxSpanKM || fewer == 0 {
		return 1
	}
	long, short := km/fewer, km/(fewer+1)
	if long <= c.MaxSpanKM && (short < shortest || long-target <= target-short) {
		return int(fewer)
	}
	return int(fewer) + 1
}

// passive returns the elements up to the first amplifier.
func passive(elements []events.Element) []events.Element {
	if i := slices.IndexFunc(elements, func(e events.Element) bool { return e.Kind == events.Amplifier }); i >= 0 {
		return elements[:i]
	}
	return elements
}

func loss(elements ...events.Element) (dB float64) {
	for _, e := range elements {
		dB += e.LossDB + e.KM*e.DBPerKM + orZero(e.InDB) + orZero(e.OutDB)
	}
	return dB
}

func orZero(x *float64) float64 { return *cmp.Or(x, new(0.0)) }

// offset returns by how much the launch power into a span differs from the design load's.
func (c *catalogue) offset(lossDB float64) float64 {
	least, most, step := c.OffsetsDB[0], c.OffsetsDB[1], max(c.OffsetsDB[2], 0.01)
	return min(max(math.RoundToEven((lossDB-c.ReferenceLossDB)**c.OffsetSlope/step)*step, least), most)
}

// design follows one channel down a line, and chooses and sets each amplifier of a band on the way.
func (c *catalogue) design(elements []events.Element, from, to events.Roadm, b band, channels int) []Stage {
	stages, power := make([]Stage, len(elements)), *from.OutDBm
	for i, e := range elements {
		if e.Kind == events.Amplifier {
			at := site{channels: channels, inDBm: power, offsetDB: c.offset(loss(passive(elements[i+1:])...))}
			if i == len(elements)-1 && !to.None {
				at.offsetDB, at.allowed = 0, to.Preamps
			}
			if i == 0 && len(from.Boosters) > 0 {
				at.allowed = from.Boosters
			}
			at.mayPump = i > 0 && elements[i-1].Kind == events.Fibre && elements[i-1].DBPerKM < c.RamanDBPerKM
			stages[i] = c.amplify(e, at, b)
		} else {
			stages[i] = Stage{Kind: e.Kind, KM: e.KM, LossDB: loss(e), OutDBm: power - loss(e), inDBm: power - e.LossDB - orZero(e.InDB)}
		}
		power = stages[i].OutDBm
		if e.Kind == events.Fibre {
			t, _ := c.fibre(e.Type)
			stages[i].Type, stages[i].fibreParams = t.Name, newGlass(t, e.DBPerKM)
		}
	}
	return stages
}

// site is where an amplifier stands.
type site struct {
	channels int
	// inDBm is what arrives in a channel, and offsetDB what the next span wants.
	inDBm, offsetDB float64
	allowed         []string
	mayPump         bool
}

func (c *catalogue) amplify(given events.Element, at site, b band) Stage {
	e, a := c.inBand(given, b)
	in, attenuation := at.inDBm-orZero(e.InDB), orZero(e.OutDB)
	out := c.load.PowerDBm + *cmp.Or(e.OffsetDB, new(at.offsetDB+attenuation))
	if c.KeepGains && e.GainDB != nil {
		out = in + *e.GainDB
	}
	d := duty{out - in, out + decibels(float64(at.channels)), in + decibels(50/c.load.SpacingGHz), at.mayPump}
	if a != nil {
		d.gainDB += min(a.MaxDBm-d.totalDBm, 0)
	} else {
		candidates := slices.DeleteFunc(slices.Clone(c.amplifiers), func(a *amplifier) bool { return a.band != b || !slices.Contains(at.allowed, a.Name) })
		if len(candidates) == 0 {
			candidates = c.choices[b]
		}
		a = c.choose(candidates, d)
		d.gainDB += min(c.headroom(a, d), 0)
	}
	if a.AutoAttenuate && e.OutDB == nil && !c.KeepGains {
		const stepDB, reserveDB = 0.5, 1
		attenuation = max(math.RoundToEven(min(a.MaxDBm-d.totalDBm, a.GainMaxDB-d.gainDB)/stepDB)*stepDB-reserveDB, 0)
		d.gainDB += attenuation
	}
	s := Stage{Kind: events.Amplifier, Type: a.Name, GainDB: d.gainDB, OutDBm: in + d.gainDB - attenuation, inDBm: in}
	if s.noiseFigure = min(a.noiseFigure(d.gainDB, d.inDBm), drowned); s.noiseFigure > 0 {
		s.NFDB = decibels(s.noiseFigure)
	}
	return s
}

// inBand returns a site's settings for a band, and its type if it names one.
func (c *catalogue) inBand(e events.Element, b band) (events.Element, *amplifier) {
	for _, half := range []*events.Element{&e, e.Beside} {
		if half == nil {
			continue
		}
		if a := c.amplifier(half.Type); a == nil || a.band == b {
			return *half, a
		}
	}
	return events.Element{}, nil
}
