package text

import (
	"encoding/json"
	"errors"
	"regexp"
)

var (
	jsonStart   = regexp.MustCompile(`^\s*(\[\s*)?\{`)
	commentLine = regexp.MustCompile(`(?m)^[ \t]*(//|#).*`)
	jsonBelow   = regexp.MustCompile(`^(\s*(//|#).*\n)+\s*(\[\s*)?\{`)
)

// IsJSON reports whether text starts like a JSON object, or an array of them.
func IsJSON(content string) bool { return jsonStart.MatchString(content) }

// CheckJSON returns a Fault at the first place where text is not one JSON value.
func CheckJSON(content string) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(content), new(unread))); ok {
		return Faultf(LineAt(content, max(0, int(syntax.Offset)-1)), "the JSON is broken (%v); check the quotes, commas and brackets here", syntax)
	}
	return nil
}

// unread takes any JSON, and keeps no copy of it.
type unread struct{}

func (*unread) UnmarshalJSON([]byte) error { return nil }

// withoutJSONComments empties the comment lines of JSON that starts with one, which would
// otherwise not be known for JSON.
func withoutJSONComments(content string) string {
	if jsonBelow.MatchString(content) {
		return commentLine.ReplaceAllString(content, "")
	}
	return content
}
