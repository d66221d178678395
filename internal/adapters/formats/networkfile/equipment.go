package networkfile

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/networkfile/gnpy"
)

// LoadEquipment reads an equipment file: GNPy's library, with the files beside it that it names,
// or what our own network file has under `equipment`. It also returns warnings.
func LoadEquipment(name, encoding string) (*events.Equipment, []string, error) {
	var warnings text.Warnings
	root, err := loadDocument(name, encoding, &warnings)
	if err != nil {
		return nil, nil, input.Problem(name, err)
	}
	equipment := &events.Equipment{}
	switch own := root.Get("equipment"); {
	case gnpy.IsEquipment(root):
		var more text.Warnings
		equipment, more, err = gnpy.ReadEquipment(root, func(other string) (*document.Node, error) {
			return loadDocument(filepath.Join(filepath.Dir(name), filepath.Base(other)), encoding, &warnings)
		})
		warnings = append(warnings, more...)
	case own != nil:
		if _, err = root.WithoutVersion(); err == nil {
			err = own.Decode(equipment)
		}
	case root.Find("amplifiers", "fibres", "roadms", "design", "load") != nil:
		err = root.Decode(equipment)
	default:
		err = errors.New("this is no equipment file; give GNPy's eqpt_config.json, or a file with amplifiers, fibres, roadms, design or load")
	}
	if err == nil {
		err = equipment.Validate()
	}
	if err != nil {
		return nil, nil, input.Problem(name, err)
	}
	return equipment, warnings, nil
}

// LoadOptical is Load for the physical layer: the network has links, terminals count as
// nodes, and an equipment file, if one is named, takes the place of the network's own equipment.
func LoadOptical(network, equipment string, o Options) (*File, error) {
	o.Terminals = true
	file, err := Load(network, o)
	if err != nil {
		return nil, err
	}
	if err := file.Network.Validate(); err != nil {
		return nil, input.Problem(network, err)
	}
	if equipment != "" {
		var warnings []string
		file.Network.Equipment, warnings, err = LoadEquipment(equipment, o.Encoding)
		file.Warnings = append(file.Warnings, warnings...)
	}
	return file, err
}

// NodeName returns the node that the file also knows by another name, such as a transceiver's uid.
// Any other name is returned as it is.
func (f *File) NodeName(name string) string { return cmp.Or(f.aliases[name], name) }

func loadDocument(name, encoding string, warnings *text.Warnings) (*document.Node, error) {
	data, err := os.ReadFile(name) //nolint:gosec // the user names the file
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	root, more, err := input.OpenDocument(data, encoding)
	*warnings = append(*warnings, more...)
	return root, err
}
