// Package words writes numbers, lists and places the same way in every message, and matches names.
package words

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// Count writes a number with its noun: "1 link", "2 links".
func Count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Shown is how many items Abridge writes out.
const Shown = 5

// Abridge joins the first few of a list that may be long, and counts the rest.
func Abridge(items []string, separator string) string {
	if len(items) > Shown {
		items = append(items[:Shown:Shown], fmt.Sprintf("and %d more", len(items)-Shown))
	}
	return strings.Join(items, separator)
}

// RouteText writes a route for people.
func RouteText(nodes []string) string { return strings.Join(nodes, " – ") }

// PlacesText writes where a service's lightpaths lie.
func PlacesText[Lightpath fmt.Stringer](lightpaths []Lightpath) string {
	if len(lightpaths) == 0 {
		return "no lightpath"
	}
	texts := make([]string, len(lightpaths))
	for i, lp := range lightpaths {
		texts[i] = lp.String()
	}
	return strings.Join(texts, " and ")
}

// SlotText writes a slot for people.
func SlotText(first, width int) string {
	if width == 1 {
		return fmt.Sprintf("slice %d", first)
	}
	return fmt.Sprintf("slices %d–%d", first, first+width-1)
}

// SizeText writes a size that is given either as a rate or in slices.
func SizeText(gbps float64, slices int) string {
	if slices > 0 {
		return Count(slices, "slice")
	}
	return fmt.Sprintf("%.10g Gb/s", gbps)
}

// TimeText writes an instant for people and programs alike.
func TimeText(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

// MillisecondsText writes a measured time for a reader: "0.25 ms", "340 ms", "51.2 s".
func MillisecondsText(ms float64) string {
	if ms < 999.5 {
		return fmt.Sprintf("%.3g ms", ms)
	}
	return fmt.Sprintf("%.10g s", math.Round(ms/100)/10)
}
