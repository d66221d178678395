// Package versions has the version of each format that flextwin stores or exports, and the one way
// to refuse a newer one. docs/compatibility.md says when to raise them.
package versions

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The versions that this release writes, which are also the highest that it reads. The database
// schema's is the number of the last migration.
const (
	Event      = 1
	Snapshot   = 1
	Backup     = 1
	DataFolder = 1
	// File is that of flextwin's own documents and tables: networks, histories, plans and the like.
	File = 1
	// Task is that of the work queue's jobs.
	Task = 1
)

// OldestPostgres is the least major version that can hold the log.
const OldestPostgres = 13

// ErrNewer is wrapped by the error for anything that a later release has written.
var ErrNewer = errors.New("use a newer flextwin")

// Check refuses something whose version is not from 1 to the highest that is known.
func Check(what string, found, known int) error {
	switch {
	case found > known:
		return fmt.Errorf("%s has version %d, and this release reads up to %d: %w", what, found, known, ErrNewer)
	case found < 1:
		return fmt.Errorf("%s has version %d, but versions count from 1", what, found)
	}
	return nil
}

// CheckText is Check for a version as it is written.
func CheckText(what, written string, known int) error {
	found, err := strconv.Atoi(strings.TrimSpace(written))
	if err != nil {
		return fmt.Errorf("%s has version %.40q, which is no whole number", what, written)
	}
	return Check(what, found, known)
}
