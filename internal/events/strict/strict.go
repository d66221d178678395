// Package strict reads the JSON that clients send, and takes nothing that it does not understand.
package strict

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	fastjson "github.com/goccy/go-json"

	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// Fault is what is wrong with some JSON, and in which field if that is known.
type Fault struct{ Field, Detail string }

func faultf(format string, args ...any) *Fault { return &Fault{Detail: fmt.Sprintf(format, args...)} }

// Large is the size from which a command is worth the fast way of decoding.
const Large = 1 << 20

// Decode refuses unknown fields, and gives names in their composed form. A network may have the
// version that its export has.
func Decode[T any](what string, raw []byte, fresh func() T) (T, *Fault) {
	s := survey{what: what, deepest: maxDepth}
	if fault := s.read(raw); fault != nil {
		return fresh(), fault
	}
	if s.unicode && !utf8.Valid(raw) { // the decoders would put U+FFFD in its place
		return fresh(), faultf("%s is not UTF-8", what)
	}
	into, fault := decode(what, raw, fresh)
	if fault != nil && bytes.Contains(raw, []byte(`"version"`)) {
		if raw, fault = withoutVersion(raw); fault == nil {
			into, fault = decode(what, raw, fresh)
		}
	}
	if fault == nil && s.unicode {
		words.ComposeNames(into)
	}
	return into, fault
}

// decode leaves all errors to the standard decoder, whose messages name the field.
func decode[T any](what string, raw []byte, fresh func() T) (T, *Fault) {
	if len(raw) >= Large {
		into, decoder := fresh(), fastjson.NewDecoder(bytes.NewReader(raw))
		decoder.DisallowUnknownFields()
		if decoder.Decode(into) == nil && errors.Is(decoder.Decode(new(any)), io.EOF) {
			return into, nil
		}
	}
	into := fresh()
	return into, decodeSlowly(what, raw, into)
}

func decodeSlowly(what string, raw []byte, into any) *Fault {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.DisallowUnknownFields()
	err := limits.TimeFault(decoder.Decode(into))
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := cmp.Or(wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], what)
		return &Fault{field, fmt.Sprintf("%.80s cannot be a JSON %.80s", field, wrong.Value)}
	}
	switch {
	case errors.Is(err, io.EOF):
		return faultf("%s is missing", what)
	case err != nil:
		return faultf("%s: %.300s", what, strings.TrimPrefix(err.Error(), "json: "))
	case len(bytes.TrimSpace(raw[decoder.InputOffset():])) > 0:
		return faultf("%s holds more than one JSON value", what)
	}
	return nil
}
