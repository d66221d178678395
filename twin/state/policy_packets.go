package state

// PacketsPolicy has the keys for the IP layer.
type PacketsPolicy struct{}

func defaultPacketsPolicy() PacketsPolicy { return PacketsPolicy{} }

func (p *PacketsPolicy) keys() map[string]key { return nil }
