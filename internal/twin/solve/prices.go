package solve

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/words"
)

// Prices is a price table. What it leaves out costs nothing.
type Prices struct {
	Currency string `json:"currency,omitempty"`
	// Link is for each link that is built, and FibreKM for each km of its pair of fibres.
	Link      float64 `json:"link,omitempty"`
	FibreKM   float64 `json:"fibre_km,omitempty"`
	Amplifier float64 `json:"amplifier,omitempty"`
	// ROADM is for each node that has a link, and ROADMDegree for each end of a link.
	ROADM        float64       `json:"roadm,omitempty"`
	ROADMDegree  float64       `json:"roadm_degree,omitempty"`
	Transponders []Transponder `json:"transponders,omitempty"`
}

// Transponder is a type that can be bought. A lightpath takes the cheapest that suits it.
type Transponder struct {
	Name string `json:"name,omitempty"`
	// Gbps is the most that it carries, and Mode the only one that it sends. Either may be left open.
	Gbps  float64 `json:"gbps,omitempty"`
	Mode  string  `json:"mode,omitempty"`
	Price float64 `json:"price"`
}

// defaultPrices returns round figures for trying a design out. They are no market's prices.
func defaultPrices() *Prices {
	return &Prices{Currency: "units", FibreKM: 0.02, Amplifier: 1, ROADM: 10, ROADMDegree: 5, Transponders: []Transponder{
		{Name: "100G", Gbps: 100, Price: 5}, {Name: "400G", Gbps: 400, Price: 12}, {Name: "above 400G", Price: 25},
	}}
}

// Validate reports the first fault of a table, with its Field set.
func (p *Prices) Validate() error {
	const most = 1e9
	amount := func(field string, x float64) error {
		if x >= 0 && x <= most {
			return nil
		}
		return &events.Problem{Status: events.StatusInvalid, Field: field, Detail: fmt.Sprintf("%s is %v; it must be from 0 to %d", field, x, int(most))}
	}
	text := func(field, value string) error {
		if value == "" {
			return nil
		}
		return events.CheckName(field, value)
	}
	err := cmp.Or(text("currency", p.Currency), amount("link", p.Link), amount("fibre_km", p.FibreKM),
		amount("amplifier", p.Amplifier), amount("roadm", p.ROADM), amount("roadm_degree", p.ROADMDegree))
	for i, t := range p.Transponders {
		at := fmt.Sprintf("transponders[%d].", i)
		err = cmp.Or(err, text(at+"name", t.Name), text(at+"mode", t.Mode), amount(at+"gbps", t.Gbps), amount(at+"price", t.Price))
	}
	return err
}

func (p *Prices) checkModes(modes []events.Mode) error {
	var names []string
	for _, m := range modes {
		names = append(names, m.Name)
	}
	for _, t := range p.Transponders {
		if t.Mode != "" && !slices.Contains(names, t.Mode) {
			return events.Invalidf("the price table names the mode %q, which the network does not have%s", t.Mode, words.Hint(t.Mode, names))
		}
	}
	return nil
}

// transponder returns the cheapest type for a rate in a mode. A lightpath in slices has neither.
func (p *Prices) transponder(gbps float64, mode string) (best Transponder, found bool) {
	for _, t := range p.Transponders {
		if (t.Gbps == 0 || t.Gbps >= gbps) && (t.Mode == "" || mode == "" || t.Mode == mode) && (!found || t.Price < best.Price) {
			best, found = t, true
		}
	}
	return best, found || len(p.Transponders) == 0
}

func (t Transponder) String() string {
	switch {
	case t.Name != "":
		return "transponder " + t.Name
	case t.Gbps > 0 && t.Mode != "":
		return fmt.Sprintf("transponder %.10g Gb/s %s", t.Gbps, t.Mode)
	case t.Gbps > 0:
		return fmt.Sprintf("transponder %.10g Gb/s", t.Gbps)
	case t.Mode != "":
		return "transponder " + t.Mode
	}
	return "transponder"
}
