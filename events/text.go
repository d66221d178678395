package events

import (
	"strings"
)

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
