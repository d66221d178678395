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

func (p *BrokerPolicy) keys() []key {
	return []key{
		{"broker_k", "8", number(&p.K, 1, 100),
			"Sequences of borders that the broker considers"},
		{"broker_links", "3", number(&p.Links, 1, 100),
			"Abstract links that a domain advertises between two nodes"},
		{"broker_retests", "on", choice(&p.Retests, "off", "on"),
			"Whether the broker proposes the next best path after a failed test"},
	}
}
