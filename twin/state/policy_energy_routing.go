package state

// EnergyRoutingPolicy has the keys for regeneration and energy-aware routing.
type EnergyRoutingPolicy struct{}

func defaultEnergyRoutingPolicy() EnergyRoutingPolicy { return EnergyRoutingPolicy{} }

func (p *EnergyRoutingPolicy) keys() map[string]key { return nil }
