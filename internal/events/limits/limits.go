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

// NameBytes is the length of the longest name.
const NameBytes = 200

// The largest body of a command, and the largest file.
const (
	CommandBytes = 16 << 20
	FileBytes    = 512 << 20
)
