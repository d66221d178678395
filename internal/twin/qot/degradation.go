package qot

import (
	"cmp"
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// FindPart looks up what a degradation or a mending names, and counts it from the link's own A end.
// It refuses one that would change nothing.
func (m *Model) FindPart(ref events.LinkRef, d events.Degradation) (topology.Link, events.Degradation, error) {
	l, err := m.graph.FindLink(ref)
	if err != nil {
		return 0, d, err
	}
	link := m.graph.Links[l]
	if d != (events.Degradation{}) {
		d.Part, d.Number = cmp.Or(d.Part, events.Fibre), max(d.Number, 1)
		there, _ := l.Fibres()
		count := m.Count(there, d.Part)
		if d.Number > count {
			noun := map[string]string{events.Fibre: "span", events.Amplifier: "amplifier"}[d.Part]
			return 0, d, events.Invalidf("link %s has %s, and no %s %d", link.ID, words.Count(count, noun), noun, d.Number)
		}
		if ref.A == link.B {
			d.Number = count + 1 - d.Number
		}
	}
	switch unchanged := slices.Equal(effects.Degrade(m.degraded[l], d), m.degraded[l]); {
	case unchanged && d.DB > 0:
		return 0, d, events.Refusedf(events.ReasonConflict, "%s already", d.Text(link.ID))
	case unchanged:
		return 0, d, events.Refusedf(events.ReasonConflict, "link %s has no such degradation to mend", link.ID)
	}
	return l, d, nil
}

// After returns the model in which a part of a link has degraded or been mended.
func (m *Model) After(l topology.Link, d events.Degradation) *Model {
	next := m.asDesigned()
	maps.Copy(next.degraded, m.degraded)
	next.degraded[l] = effects.Degrade(m.degraded[l], d)
	for f := range m.lines {
		if topology.LinkOf(spectrum.Fibre(f)) != l {
			next.lines[f].Store(m.lines[f].Load())
		}
	}
	return next
}

// Degraded returns all degradations, by link id.
func (m *Model) Degraded() map[string][]events.Degradation {
	byID := map[string][]events.Degradation{}
	for l, all := range m.degraded {
		if len(all) > 0 {
			byID[m.graph.Links[l].ID] = all
		}
	}
	return byID
}

// With returns the model that has just these degradations, of the links that it knows.
func (m *Model) With(byID map[string][]events.Degradation) *Model {
	next := m.asDesigned()
	for id, all := range byID {
		if l, known := m.graph.LinkByID(id); known {
			next.degraded[l] = all
		}
	}
	return next
}

// Degradations returns those of a link, which must not be changed.
func (m *Model) Degradations(l topology.Link) []events.Degradation { return m.degraded[l] }

// degrade makes parts worse. A span's new loss lies at its far end, where it takes nothing from
// the nonlinear noise, and the next amplifier makes it up at an unchanged noise figure.
func degrade(stages []Stage, all []events.Degradation, backwards bool) {
	for _, d := range all {
		parts := indexes(stages, d.Part)
		if len(parts) == 0 {
			continue
		}
		if backwards {
			slices.Reverse(parts)
		}
		at := parts[min(max(d.Number, 1), len(parts))-1]
		if d.Part == events.Amplifier {
			if stages[at].noiseFigure *= linear(d.DB); stages[at].noiseFigure > 0 {
				stages[at].NFDB += d.DB
			}
			continue
		}
		stages[at].LossDB += d.DB
		for ; at < len(stages) && stages[at].Kind != events.Amplifier; at++ {
			stages[at].OutDBm -= d.DB
		}
		if at < len(stages) {
			stages[at].inDBm -= d.DB
			stages[at].GainDB += d.DB
		}
	}
}
