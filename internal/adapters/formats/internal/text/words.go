package text

import (
	"strconv"
	"strings"
)

// IsCount reports whether a word is a whole number that is not negative.
func IsCount(word string) bool {
	_, err := strconv.ParseUint(word, 10, 31)
	return err == nil
}

// OneLine joins words by single spaces.
func OneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

// Plain writes a number in full, with no exponent.
func Plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
