package events

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"
)

// The checks that all Validate methods are made of.

func invalidField(field, format string, args ...any) *Problem {
	p := Invalidf(format, args...)
	p.Field = field
	return p
}

// within places a problem inside an element of a list.
func within(err error, list string, index int) error {
	p := AsProblem(err)
	place := fmt.Sprintf("%s[%d]", list, index)
	p.Detail = place + ": " + p.Detail
	if p.Field != "" {
		place += "." + p.Field
	}
	p.Field = place
	return p
}

// each validates the elements of a list, and that no two have the same key.
func each[T any](list string, elements []T, keyField string, validate func(T) (key string, err error)) error {
	seen := make(map[string]bool, len(elements))
	for i, element := range elements {
		key, err := validate(element)
		if err == nil && key != "" && seen[key] {
			err = invalidField(keyField, "the %s %q is used twice", keyField, key)
		}
		if err != nil {
			return within(err, list, i)
		}
		seen[key] = true
	}
	return nil
}

// between checks a number's range; NaN is in none.
func between[T int | float64](field string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return invalidField(field, "%s is %v; it must be from %v to %v", field, value, low, high)
}

func unlessZero(field string, value, low, high float64) error {
	return between(field, cmp.Or(value, low), low, high)
}

func ifGiven(field string, value *float64, low, high float64) error {
	if value == nil {
		return nil
	}
	return between(field, *value, low, high)
}

// checkText turns away what the log cannot store.
func checkText(field string, texts ...string) error {
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return invalidField(field, "%s must be UTF-8 text with no NUL", field)
		}
	}
	return nil
}

func checkEnds(from, to string) error {
	if err := cmp.Or(CheckName("from", from), CheckName("to", to)); err != nil || from != to {
		return err
	}
	return invalidField("to", "from and to are both %q", from)
}

func checkSize(gbps float64, slices int) error {
	switch {
	case gbps != 0 && slices != 0:
		return invalidField("slices", "give gbps or slices, not both")
	case gbps == 0 && slices == 0:
		return invalidField("gbps", "give gbps or slices, above zero")
	case slices < 0 || slices > MaxSlices:
		return between("slices", slices, 1, MaxSlices)
	case !(gbps >= 0 && gbps <= maxGbps):
		return invalidField("gbps", "gbps is %v; it must be above zero and at most %d", gbps, int(maxGbps))
	}
	return nil
}
