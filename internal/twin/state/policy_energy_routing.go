package state

// EnergyRoutingPolicy has the keys for regeneration and energy-aware routing.
type EnergyRoutingPolicy struct {
	Routing      DomainRouting
	Regeneration Regeneration
}

// DomainRouting says who routes a request between two domains.
type DomainRouting uint8

// The broker, and the three algorithms of Pagès 2014, section 5.1.2.
const (
	ByBroker DomainRouting = iota
	ShortestPath
	LeastLoaded
	RoundRobin
)

// Regeneration says where a signal is received and sent again on its way.
type Regeneration uint8

// The rules for regenerators.
const (
	// NoRegeneration keeps a signal optical from end to end.
	NoRegeneration Regeneration = iota
	// ForReach takes the fewest regenerators that bring it there: Pagès's single carrier.
	ForReach
	// AtBorders also has one wherever it leaves or enters a domain: Pagès's several carriers.
	AtBorders
)

func (p *EnergyRoutingPolicy) keys() []key {
	return []key{
		{"domain_routing", "broker", choice(&p.Routing, "broker", "shortest-path", "least-loaded", "round-robin"),
			"How a route between domains is found"},
		{"regeneration", "off", choice(&p.Regeneration, "off", "reach", "borders"),
			"Where signals are regenerated"},
	}
}
