package state

// VNetsPolicy has the keys for virtual networks.
type VNetsPolicy struct {
	// Balance gives each virtual link the candidate route that has the most slices free.
	Balance Switch
}

func (p *VNetsPolicy) keys() map[string]key {
	return map[string]key{"vnet_balance": choice(&p.Balance, "off", "on")}
}
