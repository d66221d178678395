package events

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"flextwin/internal/events/limits"
)

// Main is the branch that mirrors the real network.
const Main = "main"

const maxNameBytes = limits.NameBytes

var branchName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]*$`)

// CheckBranchName accepts the names that are safe as one token of a NATS subject.
func CheckBranchName(name string) error {
	if utf8.RuneCountInString(name) > 64 || !branchName.MatchString(name) {
		return Invalidf("%.80q is no branch name: use up to 64 letters, digits, '_' and '-', and do not start with '-'", name)
	}
	return nil
}

// CheckName accepts any short printable text. Postgres stores neither NUL nor bad UTF-8, and
// one such name would fail every command that is committed together with it.
func CheckName(field, name string) error {
	return checkName(field, name, maxNameBytes)
}

func checkName(field, name string, maxBytes int) error {
	switch {
	case strings.TrimSpace(name) == "":
		return invalidField(field, "%s is missing", field)
	case len(name) > maxBytes:
		return invalidField(field, "%s %.20q… is longer than %d bytes", field, name, maxBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return invalidField(field, "%s %q holds a control character or is not UTF-8", field, name)
	case strings.TrimSpace(name) != name:
		return invalidField(field, "%s %q starts or ends with a space", field, name)
	}
	return nil
}

// checkID accepts a name that may be absent and can stand as a segment of a URL's path.
func checkID(field, id string, maxBytes int) error {
	switch id {
	case "":
		return nil
	case ".", "..", "/":
		return invalidField(field, "%s %q cannot be part of a URL", field, id)
	}
	return checkName(field, id, maxBytes)
}
