// Package limits holds the bounds on input that are checked twice: as it is read, before it takes
// memory, and again once it is understood.
package limits

// The most that a network, a virtual network and a plan may hold.
const (
	Nodes        = 20_000
	Links        = 100_000
	VirtualLinks = 256
	Steps        = 1_000_000
)

// The longest name, and the longest id of a link, which may be made of two names.
const (
	NameBytes   = 200
	LinkIDBytes = 2*NameBytes + 16
)

// The largest body of a command, and the largest file.
const (
	CommandBytes = 16 << 20
	FileBytes    = 512 << 20
)
