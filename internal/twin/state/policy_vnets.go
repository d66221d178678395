package state

// VNetsPolicy has the keys for virtual networks.
type VNetsPolicy struct {
	// Balance gives each virtual link the candidate route that has the most slices free.
	Balance Switch
}

func (p *VNetsPolicy) keys() []key {
	return []key{
		{"vnet_balance", "off", choice(&p.Balance, "off", "on"),
			"Whether a virtual network's links take the emptiest routes"},
	}
}
