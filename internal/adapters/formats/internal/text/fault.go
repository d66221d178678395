// Package text turns a file's bytes into clean UTF-8, and holds what every reader needs to
// speak about a place in it.
package text

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"flextwin/internal/words"
)

// Fault is something wrong with a file. Line is zero where the file as a whole is at fault.
type Fault struct {
	Line    int
	Message string
}

func (f *Fault) Error() string { return f.Message }

// Faultf returns a Fault.
func Faultf(line int, format string, args ...any) error {
	return &Fault{Line: line, Message: fmt.Sprintf(format, args...)}
}

// Warnings collects what a reader assumed or left out.
type Warnings []string

// Addf adds a warning.
func (w *Warnings) Addf(format string, args ...any) { *w = append(*w, fmt.Sprintf(format, args...)) }

// LineAt returns the line on which a byte offset lies.
func LineAt(content string, offset int) int {
	return 1 + strings.Count(content[:min(offset, len(content))], "\n")
}

// Fold keeps only the letters and digits of a word, in lower case, so that "First Slice" and
// "first_slice" are the same.
func Fold(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(word))
}

// LocalName returns a YANG name without its module.
func LocalName(name string) string { return name[strings.LastIndexByte(name, ':')+1:] }

// Warn adds one warning for all the cases of a kind, if there are any: "no length on 2 links
// (A – B, B – C); took 100 km".
func (w *Warnings) Warn(what, noun string, cases []string, assumed string) {
	if len(cases) > 0 {
		w.Addf("%s %s (%s); %s", what, words.Count(len(cases), noun), words.Abridge(cases, ", "), assumed)
	}
}

// In returns the warnings, each after the name of its file.
func (w Warnings) In(name string) (named []string) {
	for _, warning := range w {
		named = append(named, name+": "+warning)
	}
	return named
}
