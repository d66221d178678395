package historyfile

import (
	"errors"
	"fmt"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

const mostRowFaults = 5

// rowFaults has the first faults of a history, one a row.
type rowFaults []error

func (f rowFaults) Error() string { return errors.Join(f...).Error() }

func (f rowFaults) inFile(name string) error {
	var lines []string
	for _, fault := range f[:min(len(f), mostRowFaults)] {
		lines = append(lines, input.Problem(name, fault).Error())
	}
	if len(f) > mostRowFaults {
		lines = append(lines, name+": more rows have faults")
	}
	return events.Invalidf("%s", strings.Join(lines, "\n"))
}

// Blame puts a file's name before what went wrong as its rows were played, so that
// "line 3: cause" becomes "file:3: cause". The error may have come from another process.
func Blame(name string, err error) error {
	place, named := strings.CutPrefix(err.Error(), "line ")
	if line, _, _ := strings.Cut(place, ": "); !named || !text.IsCount(line) {
		return fmt.Errorf("%s: %w", name, err)
	}
	p := events.AsProblem(err)
	p.Detail = name + ":" + place
	return p
}
