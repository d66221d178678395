package state

// SplitPolicy has the keys for split spectrum and multicast.
type SplitPolicy struct{}

func defaultSplitPolicy() SplitPolicy { return SplitPolicy{} }

func (p *SplitPolicy) keys() map[string]key { return nil }
