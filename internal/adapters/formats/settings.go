package formats

// ReadSettings reads the names of flags, each with a value or a list of them, in YAML or JSON. The name is for messages.
func ReadSettings(name string, data []byte) (settings map[string][]string, err error) {
	root, _, err := openDocument(data, "")
	if err == nil {
		err = root.Decode(&settings)
	}
	if err != nil {
		return nil, inFile(name, err)
	}
	return settings, nil
}
