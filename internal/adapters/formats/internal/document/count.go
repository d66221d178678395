package document

import (
	"io"
	"regexp"

	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/adapters/formats/internal/text"
)

// Count reads YAML or JSON without keeping any of it, and stops where that nests too deep or has
// too many values for its size. The visitor may set limits of its own, or be empty.
func Count(r io.Reader, v outline.Visitor) error {
	values := 0
	return outline.Scan(r, outline.Visitor{Pair: v.Pair, Item: v.Item, Entry: func(open []outline.Collection, at outline.Place) error {
		if len(open) > text.MaxDepth+1 {
			return tooDeep(at.Line)
		}
		values++
		if err := text.CheckDensity(values, at.Offset, at.Line); err != nil || v.Entry == nil {
			return err
		}
		return v.Entry(open, at)
	}})
}

var (
	// preamble is what may stand before a document's first value.
	preamble = regexp.MustCompile(`^([\s\x{a0}]|[#%].*|---|[&!]\S*)*`)
	firstKey = regexp.MustCompile(`^([{?]|([^-\[]|-\S).*:)`)
)

// MayBeMapping tells from the top of a text whether it is worth parsing for its keys. To YAML, a
// table of any length is one long word.
func MayBeMapping(top string) bool {
	rest := top[len(preamble.FindString(top)):]
	return rest == "" || firstKey.MatchString(rest)
}
