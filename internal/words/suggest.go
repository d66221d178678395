package words

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest is how much of a name is compared.
const longest = 200

// Suggest returns `; did you mean "x"?` for the known name nearest to name, and "" if there
// are no names. A name that contains what was typed is nearer than any misspelling.
func Suggest(name string, known []string) string {
	typed := strings.ToLower(fmt.Sprintf("%.*s", longest, name))
	best, least := "", 0
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(typed, lower)
		if len(typed) < 3 || !strings.Contains(lower, typed) {
			distance += longest
		}
		if best == "" || distance < least {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
