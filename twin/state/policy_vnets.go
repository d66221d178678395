package state

// VNetsPolicy has the keys for virtual networks.
type VNetsPolicy struct{}

func defaultVNetsPolicy() VNetsPolicy { return VNetsPolicy{} }

func (p *VNetsPolicy) keys() map[string]key { return nil }
