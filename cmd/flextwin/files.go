package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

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

// writeWhole writes a file under another name and then renames it, so that a failure leaves
// neither a part of it nor a gap where an earlier one was.
func writeWhole(name string, write func(io.Writer) error) error {
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return events.Invalidf("%s is not a plain file", name)
	}
	part, err := os.CreateTemp(filepath.Dir(name), "."+filepath.Base(name)+".*")
	if err != nil {
		return events.Invalidf("%s cannot be written: %v", name, errors.Unwrap(err))
	}
	defer os.Remove(part.Name())
	if err := errors.Join(write(part), part.Sync(), part.Close()); err != nil {
		return err
	}
	return os.Rename(part.Name(), name)
}
