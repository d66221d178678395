package document

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
)

var (
	// safeWord needs no quotes in any version of YAML, unless it is a keyword.
	safeWord = regexp.MustCompile(`^\pL([\pL\d_./ -]*[\pL\d_.])?$`)
	keyword  = regexp.MustCompile(`(?i)^(null|true|false|yes|no|on|off|y|n)$`)
)

// ToYAML rewrites a JSON object as people write network files: a line for each key, and one for
// each entry of a list.
func ToYAML(object []byte) ([]byte, error) {
	w := yamlWriter{in: json.NewDecoder(bytes.NewReader(object))}
	w.in.UseNumber()
	for w.next(); w.err == nil && w.in.More(); w.out.WriteByte('\n') {
		fmt.Fprintf(&w.out, "%s:", w.next())
		if first := w.next(); first == json.Delim('[') {
			for w.err == nil && w.in.More() {
				w.out.WriteString("\n  - ")
				w.flow(w.next())
			}
			w.next()
		} else {
			w.out.WriteByte(' ')
			w.flow(first)
		}
	}
	return w.out.Bytes(), w.err
}

type yamlWriter struct {
	in  *json.Decoder
	out bytes.Buffer
	err error
}

func (w *yamlWriter) next() (token json.Token) {
	if w.err == nil {
		token, w.err = w.in.Token()
	}
	return token
}

// flow writes on one line the value that starts with a token.
func (w *yamlWriter) flow(first json.Token) {
	switch token := first.(type) {
	case nil:
		w.out.WriteString("null")
	case string:
		if !safeWord.MatchString(token) || keyword.MatchString(token) {
			token = strconv.Quote(token) // Go's escapes are all YAML's too
		}
		w.out.WriteString(token)
	case json.Delim:
		w.out.WriteString(token.String())
		for gap := ""; w.err == nil && w.in.More(); gap = ", " {
			w.out.WriteString(gap)
			w.flow(w.next())
			if token == '{' {
				w.out.WriteString(": ")
				w.flow(w.next())
			}
		}
		fmt.Fprint(&w.out, w.next())
	default:
		fmt.Fprint(&w.out, token)
	}
}
