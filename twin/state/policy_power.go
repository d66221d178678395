package state

// PowerPolicy has the keys for transponder power.
type PowerPolicy struct{}

func defaultPowerPolicy() PowerPolicy { return PowerPolicy{} }

func (p *PowerPolicy) keys() map[string]key { return nil }
