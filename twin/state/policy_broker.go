package state

// BrokerPolicy has the keys for the broker between domains.
type BrokerPolicy struct {
	// K is how many sequences of borders are candidates for a request.
	K int
}

func defaultBrokerPolicy() BrokerPolicy { return BrokerPolicy{K: 8} }

func (p *BrokerPolicy) keys() map[string]key {
	return map[string]key{"broker_k": number(&p.K, 1, 100)}
}
