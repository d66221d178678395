package formats

import "flextwin/internal/adapters/formats/internal/text"

// ReadSettings reads the names of flags, each with a value or a list of them, in YAML or JSON. The name is for messages.
func ReadSettings(name string, data []byte) (settings map[string][]string, err error) {
	in, err := newInput(data, "", new(text.Warnings))
	if err != nil {
		return nil, inFile(name, err)
	}
	root, err := in.document()
	if err == nil {
		err = root.Decode(&settings)
	}
	if err != nil {
		return nil, inFile(name, err)
	}
	return settings, nil
}
