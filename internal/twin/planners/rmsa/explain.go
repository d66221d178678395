package rmsa

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Explain returns, for the record, the routes that Place passes over and what each lacks.
func Explain(s *state.Reader, d *state.Demand, w *Constraints) []events.Attempt {
	var tried []events.Attempt
	for route := range w.Candidates(s, d) {
		p, lacks := try(s, d, w, route)
		if lacks == fits {
			break
		}
		a := events.Attempt{Route: s.Graph.NodeNames(route), KM: route.KM(), Reason: reasons[lacks]}
		if lacks != lacksReach {
			a.Bottleneck = s.Graph.Links[bottleneck(s, d, p, lacks)].ID
		} else if w.Width > 0 {
			a.Noise = fmt.Sprintf("no mode that reaches so far carries %s in %s", words.SizeText(d.Gbps, 0), words.Count(w.Width, "slice"))
		} else if s.Policy.Reach == state.ByGSNR {
			a.Noise = noise(s, d, p)
		} else if s.Graph.FixedRates {
			a.Noise = "no mode that reaches so far carries " + words.SizeText(d.Gbps, 0)
		}
		if lacks >= lacksSpectrum {
			fibres, lit := route.Fibres(d.OneWay), s.Spectrum.Unreserved()
			a.Needed, a.Widest = p.Slot.Width, s.Spectrum.Widest(fibres...)
			a.Booked = s.HasBookings() && (lacks == lacksSlot && lit.IsFree(fibres, p.Slot) || lacks == lacksSpectrum && lit.Widest(fibres...) >= a.Needed)
		}
		tried = append(tried, a)
	}
	return tried
}

func bottleneck(s *state.Reader, d *state.Demand, p state.Placement, lacks lack) topology.Link {
	fibres := p.Route.Fibres(d.OneWay)
	switch lacks {
	case lacksLink:
		dead, _ := s.DeadLink(p.Route)
		return dead
	case lacksSlot:
		held := slices.IndexFunc(fibres, func(f spectrum.Fibre) bool { return !s.Spectrum.IsFree([]spectrum.Fibre{f}, p.Slot) })
		return topology.LinkOf(fibres[held])
	}
	return topology.LinkOf(slices.MinFunc(fibres, func(a, b spectrum.Fibre) int {
		return s.Spectrum.FreeSlices(a) - s.Spectrum.FreeSlices(b)
	}))
}
