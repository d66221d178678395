package main

import (
	"errors"
	"io/fs"
	"os"

	"flextwin/events"
)

// readFile reads a file that the user named; one that cannot be read is bad input.
func readFile(name string) ([]byte, error) {
	data, err := os.ReadFile(name)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, events.Invalidf("%s: %v", name, cause.Err)
	}
	return data, err
}

// readUpload is readFile for a file that is sent as it is, where an empty one would pass for none.
func readUpload(name string) ([]byte, error) {
	data, err := readFile(name)
	if err == nil && len(data) == 0 {
		err = events.Invalidf("%s is empty", name)
	}
	return data, err
}
