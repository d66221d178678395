package words

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longest is how much of a name is compared.
const longest = 200

// Suggest returns `; did you mean "x"?` if a known name is near to name, and otherwise "". It is for
// a message that lists the known names itself.
func Suggest(name string, known []string) string { return suggest(rank(name, known)) }

// Hint is Suggest, but where no name is near it lists some, the least unlike first.
func Hint(name string, known []string) string {
	ranked := rank(name, known)
	if suggestion := suggest(ranked); suggestion != "" || len(ranked) == 0 {
		return suggestion
	}
	quoted := make([]string, len(ranked))
	for i, m := range ranked {
		quoted[i] = strconv.Quote(m.name)
	}
	return "; known: " + Abridge(quoted, ", ")
}

func suggest(ranked []match) string {
	if len(ranked) == 0 || ranked[0].likeness == unlike {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", ranked[0].name)
}

// How a known name is like what was typed, the best first.
const (
	holdsIt = iota
	misspelt
	partOfIt
	unlike
)

type match struct {
	name            string
	likeness, edits int
}

func rank(name string, known []string) []match {
	typed := strings.ToLower(fmt.Sprintf("%.*s", longest, name))
	ranked := make([]match, len(known))
	for i, candidate := range known {
		lower := strings.ToLower(candidate)
		m := match{candidate, unlike, levenshtein.ComputeDistance(typed, lower)}
		// A slip changes up to a third of a name, and never all of it.
		length := max(utf8.RuneCountInString(typed), utf8.RuneCountInString(lower))
		switch {
		case len(typed) >= 3 && strings.Contains(lower, typed):
			m.likeness = holdsIt
		case m.edits <= min(3, (length+2)/3, length-1) || m.edits == 2 && sameLetters(typed, lower):
			m.likeness = misspelt
		case len(lower) >= 3 && strings.Contains(typed, lower):
			m.likeness = partOfIt
		}
		ranked[i] = m
	}
	slices.SortStableFunc(ranked, func(a, b match) int { return cmp.Or(a.likeness-b.likeness, a.edits-b.edits) })
	return ranked
}

func sameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}
