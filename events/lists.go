package events

import (
	"encoding/csv"
	"strings"
)

// SplitList reads names that are joined by commas. One that holds a comma is quoted, as in CSV.
func SplitList(list string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace = true
	names, err := reader.Read()
	if err != nil {
		return nil, Invalidf("%.200q is no list of names; join them by commas, and put one that holds a comma in double quotes", list)
	}
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names, nil
}

// JoinList is the inverse of SplitList.
func JoinList(names ...string) string {
	var list strings.Builder
	_ = csv.NewWriter(&list).WriteAll([][]string{names}) // a Builder does not fail
	return strings.TrimSuffix(list.String(), "\n")
}
