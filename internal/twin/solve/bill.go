package solve

import (
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Item is so much of one kind of equipment.
type Item struct {
	Item  string  `json:"item"`
	Count float64 `json:"count"`
	Price float64 `json:"price"`
	Cost  float64 `json:"cost"`

	node string // where it stands, if at a node
}

func total(items []Item) (sum float64) {
	for _, item := range items {
		sum += item.Count * item.Price
	}
	return sum
}

// linkItems has as many amplifiers as the physical layer's design gives the link.
func (p *Prices) linkItems(s *state.Reader, l topology.Link) []Item {
	link := s.Graph.Links[l]
	there, back := l.Fibres()
	return []Item{
		{Item: "link", Count: 1, Price: p.Link},
		{Item: "km of fibre pair", Count: link.KM, Price: p.FibreKM},
		{Item: "amplifier", Count: float64(s.Optics.Count(there, events.Amplifier) + s.Optics.Count(back, events.Amplifier)), Price: p.Amplifier},
		{Item: degreeItem, Count: 1, Price: p.ROADMDegree, node: link.A},
		{Item: degreeItem, Count: 1, Price: p.ROADMDegree, node: link.B},
	}
}

const degreeItem = "ROADM degree"

func (p *Prices) transponderItems(s *state.Reader) (items []Item, err error) {
	for _, svc := range s.Services() {
		for _, lp := range s.Lightpaths(svc) {
			t, found := p.transponder(lp.Gbps, lp.Mode)
			if !found {
				return nil, events.Invalidf("the price table has no transponder for lightpath %s, of %.10g Gb/s in %s", lp.ID, lp.Gbps, lp.Mode)
			}
			for _, node := range lp.Ends() {
				if !lp.Shared {
					items = append(items, Item{Item: t.String(), Count: 1, Price: t.Price, node: node})
				}
			}
		}
	}
	return items, nil
}

// Bill is what a design needs.
type Bill struct {
	// Links is those to build, out of CandidateLinks.
	Links          []BuiltLink `json:"links"`
	CandidateLinks int         `json:"candidate_links"`
	Sites          []Site      `json:"sites"`
	Equipment      []Item      `json:"equipment"`
	Cost           float64     `json:"cost"`
	Currency       string      `json:"currency,omitempty"`
}

// BuiltLink is a link of a design.
type BuiltLink struct {
	ID string  `json:"id"`
	A  string  `json:"a"`
	B  string  `json:"b"`
	KM float64 `json:"km"`
}

// Site is the equipment of a node that has a link.
type Site struct {
	Node   string `json:"node"`
	Degree int    `json:"degree"`
	// Transponders counts them by type.
	Transponders map[string]int `json:"transponders"`
}

// bill prices a state, all of whose links are to be built.
func (p *Prices) bill(s *state.Reader) (*Bill, error) {
	b, sites := &Bill{Currency: p.Currency}, map[string]*Site{}
	var items []Item
	for i, l := range s.Graph.Links {
		b.Links, items = append(b.Links, BuiltLink{l.ID, l.A, l.B, l.KM}), append(items, p.linkItems(s, topology.Link(i))...)
		for _, node := range l.Ends() {
			sites[node] = &Site{Node: node, Transponders: map[string]int{}}
		}
	}
	transponders, err := p.transponderItems(s)
	if err != nil {
		return nil, err
	}
	for _, item := range slices.Concat(items, []Item{{Item: "ROADM", Count: float64(len(sites)), Price: p.ROADM}}, transponders) {
		if item.Item == degreeItem {
			sites[item.node].Degree++
		} else if item.node != "" {
			sites[item.node].Transponders[item.Item]++
		}
		i := slices.IndexFunc(b.Equipment, func(sum Item) bool { return sum.Item == item.Item && sum.Price == item.Price })
		if i < 0 {
			i, b.Equipment = len(b.Equipment), append(b.Equipment, Item{Item: item.Item, Price: item.Price})
		}
		b.Equipment[i].Count += item.Count
	}
	round := func(x float64) float64 { return math.Round(x*1e6) / 1e6 }
	for i, item := range b.Equipment {
		b.Equipment[i].Count, b.Equipment[i].Cost = round(item.Count), round(item.Count*item.Price)
	}
	for _, n := range s.Graph.Nodes {
		if site := sites[n.Name]; site != nil {
			b.Sites = append(b.Sites, *site)
		}
	}
	b.Cost = round(total(b.Equipment))
	return b, nil
}
