// Package settingsfile reads the values of flags from a file.
package settingsfile

import "flextwin/internal/adapters/formats/internal/input"

// Read reads the names of flags, each with a value or a list of them, in YAML or JSON. The name is for messages.
func Read(name string, data []byte) (settings map[string][]string, err error) {
	root, _, err := input.OpenDocument(data, "")
	if err == nil {
		err = root.Decode(&settings)
	}
	if err != nil {
		return nil, input.Problem(name, err)
	}
	return settings, nil
}
