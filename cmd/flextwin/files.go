package main

import (
	"errors"
	"io/fs"
	"os"

	"flextwin/events"
	"flextwin/internal/events/limits"
)

// readFile reads a file that the user named; one that cannot be read is bad input.
func readFile(name string) ([]byte, error) {
	data, err := os.ReadFile(name)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, events.Invalidf("%s: %v", name, cause.Err)
	}
	return data, err
}

// checkUpload refuses a file that no server takes, before it is read.
func checkUpload(name string) error {
	if info, err := os.Stat(name); err == nil && info.Size() > limits.FileBytes {
		return events.Invalidf("%s has %d bytes, and the limit of a file is %d MiB; send it in parts", name, info.Size(), limits.FileBytes>>20)
	}
	return nil
}

// readUpload is readFile for a file that is sent as it is, where an empty one would be mistaken for none.
func readUpload(name string) ([]byte, error) {
	if err := checkUpload(name); err != nil {
		return nil, err
	}
	data, err := readFile(name)
	if err == nil && len(data) == 0 {
		err = events.Invalidf("%s is empty", name)
	}
	return data, err
}
