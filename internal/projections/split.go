package projections

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
)

// SplitCosts sets the two kinds of hardware for split spectrum side by side, for the services that
// a network has now, after Pagès 2014, Figure 4.7. Prices are in units of an ordinary transponder.
type SplitCosts struct {
	// Services counts those from one node to another on one lightpath or in parts, and Split the latter.
	Services int `json:"services"`
	Split    int `json:"split"`
	// MostParts is how many flows a multi-flow transponder would have to send.
	MostParts int `json:"most_parts"`
	// GuardSlices is what the guard bands of the further parts take, over all fibres.
	GuardSlices int          `json:"guard_slices"`
	PerPart     HardwareCost `json:"per_part"`
	MultiFlow   HardwareCost `json:"multi_flow"`
	// BreakEvenPrice is that of a multi-flow transponder at which the two cost the same.
	BreakEvenPrice float64 `json:"break_even_price"`
}

// HardwareCost is what one kind of transponder would cost, at both ends of every service.
type HardwareCost struct {
	Transponders int     `json:"transponders"`
	Price        float64 `json:"price"`
	Cost         float64 `json:"cost"`
}

// CompareSplitHardware works out both costs, whichever kind the services have.
func CompareSplitHardware(s *state.Reader, multiFlowPrice float64) *SplitCosts {
	c, lightpaths := &SplitCosts{BreakEvenPrice: 1}, 0
	guard := s.PartGuard(&state.Demand{Slices: events.MaxSlices})
	for svc := range s.All() {
		if svc.Protected || len(svc.Lightpaths) == 0 || svc.Shape != "" && svc.Shape != events.Parts {
			continue
		}
		c.Services, c.MostParts, lightpaths = c.Services+1, max(c.MostParts, len(svc.Lightpaths)), lightpaths+len(svc.Lightpaths)
		c.Split += min(len(svc.Lightpaths)-1, 1)
		for _, lp := range svc.Lightpaths[1:] {
			c.GuardSlices += guard * len(lp.Route.Fibres(svc.OneWay))
		}
	}
	c.PerPart = HardwareCost{2 * lightpaths, 1, float64(2 * lightpaths)}
	c.MultiFlow = (HardwareCost{2 * c.Services, multiFlowPrice, multiFlowPrice * float64(2*c.Services)})
	if c.Services > 0 {
		c.BreakEvenPrice = float64(lightpaths) / float64(c.Services)
	}
	return c
}
