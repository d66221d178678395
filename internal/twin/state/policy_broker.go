package state

// BrokerPolicy has the keys for the broker between domains.
type BrokerPolicy struct {
	// K is how many sequences of borders are candidates for a request.
	K int
	// Links is how many of its k routes between two nodes a domain advertises.
	Links int
	// Retests has the broker go on after a test that fails, and let a domain choose among equal slots.
	Retests Switch
}

func defaultBrokerPolicy() BrokerPolicy { return BrokerPolicy{K: 8, Links: 3, Retests: On} }

func (p *BrokerPolicy) keys() map[string]key {
	return map[string]key{
		"broker_k": number(&p.K, 1, 100), "broker_links": number(&p.Links, 1, 100), "broker_retests": choice(&p.Retests, "off", "on"),
	}
}
