package state

// BrokerPolicy has the keys for the broker between domains.
type BrokerPolicy struct{}

func defaultBrokerPolicy() BrokerPolicy { return BrokerPolicy{} }

func (p *BrokerPolicy) keys() map[string]key { return nil }
