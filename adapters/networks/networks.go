// Package networks reads the network that a simulation or a topology import starts from.
package networks

import (
	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
)

// Load reads a file in any format that `flextwin topology import` does or, if there is no file of
// that name, a built-in network such as "nsfnet". A file's demands are left out. The warnings say
// what had to be assumed, such as the length of a link that states none. What the file leaves out
// stays zero: events.Network.WithDefaults shows the grid and the modes that a run would take.
func Load(fileOrName string) (network events.Network, warnings []string, err error) {
	file, err := networkfile.Load(fileOrName, networkfile.Options{})
	if err != nil {
		return events.Network{}, nil, err
	}
	return file.Network, file.Warnings, nil
}
