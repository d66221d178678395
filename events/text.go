package events

import (
	"fmt"
	"strings"
)

// Abridge joins the first few of a list that may be long, and counts the rest.
func Abridge(items []string, separator string) string {
	const shown = 5
	if len(items) > shown {
		items = append(items[:shown:shown], fmt.Sprintf("and %d more", len(items)-shown))
	}
	return strings.Join(items, separator)
}

// PlacesText writes where a service's lightpaths lie.
func PlacesText(lightpaths []Lightpath) string {
	if len(lightpaths) == 0 {
		return "no lightpath"
	}
	texts := make([]string, len(lightpaths))
	for i, lp := range lightpaths {
		texts[i] = lp.String()
	}
	return strings.Join(texts, " and ")
}
