package state

// ChainsPolicy has the keys for function chains.
type ChainsPolicy struct{}

func defaultChainsPolicy() ChainsPolicy { return ChainsPolicy{} }

func (p *ChainsPolicy) keys() map[string]key { return nil }
