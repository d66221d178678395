// Package commalist reads and writes names that are joined by commas. One that holds a comma is
// quoted, as in CSV.
package commalist

import (
	"encoding/csv"
	"strings"

	"flextwin/events"
)

// Split reads a list.
func Split(list string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace = true
	names, err := reader.Read()
	if err != nil {
		return nil, events.Invalidf("%.200q is no list of names; join them by commas, and put one that holds a comma in double quotes", list)
	}
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names, nil
}

// Join writes a list.
func Join(names ...string) string {
	var list strings.Builder
	_ = csv.NewWriter(&list).WriteAll([][]string{names}) // a Builder does not fail
	return strings.TrimSuffix(list.String(), "\n")
}
