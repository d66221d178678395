package events

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	fastjson "github.com/goccy/go-json"

	"flextwin/internal/words"
)

// Message is a command on its way to a branch's writer.
type Message struct {
	// ID makes a retry safe: a branch carries out one command under each, and gives any later
	// message the first one's reply.
	ID    string `json:"id,omitempty"`
	Type  string `json:"type"`
	Actor string `json:"actor,omitempty"`
	// Wait holds the reply back until what the command sets off has settled.
	Wait bool `json:"wait,omitempty"`
	// RequestID is kept with the events, to find them from a call. Unlike ID, it need not be unique.
	RequestID string `json:"request_id,omitempty"`
	// Verified says that Actor has shown a token, so the rows of a history cannot claim another.
	Verified bool `json:"verified,omitempty" hidden:"true"`
	// Domain, if set, is the only one whose interior the sender may touch or hear of.
	Domain string `json:"domain,omitempty" hidden:"true"`
	// Data comes last, where ParseMessage finds a large one without reading through it.
	Data json.RawMessage `json:"data"`
}

// NewMessage wraps a command.
func NewMessage(id, actor string, c Command) (Message, error) {
	data, err := encodeCommand(c)
	if err != nil {
		return Message{}, Invalidf("%s cannot be written as JSON: %v", c.CommandType(), err)
	}
	return Message{ID: id, Type: c.CommandType(), Actor: actor, Data: data}, nil
}

// ParseMessage reads a message as a client wrote it.
func ParseMessage(raw []byte) (Message, error) {
	fresh := func() *Message { return new(Message) }
	// No other field is an object, so a message that ends in one ends in its data, which Command checks.
	if head, data, found := bytes.Cut(raw, []byte(`,"data":`)); found && len(data) >= Large && bytes.HasSuffix(data, []byte("}}")) {
		if m, err := decodeStrictly("the message", slices.Concat(head, []byte("}")), fresh); err == nil {
			m.Data = data[:len(data)-1]
			return *m, nil
		}
	}
	m, err := decodeStrictly("the message", raw, fresh)
	return *m, err
}

// CheckType reports a message that carries no known type of command.
func (m Message) CheckType() error {
	if commandTypes[m.Type] == nil {
		return invalidField("type", "unknown command type %.80q%s", m.Type, words.Suggest(m.Type, CommandTypes()))
	}
	return nil
}

// Command decodes and validates what the message carries.
func (m Message) Command() (Command, error) {
	if err := cmp.Or(m.CheckType(), checkID("command id", m.ID, maxNameBytes), checkID("actor", m.Actor, maxNameBytes),
		checkID("request_id", m.RequestID, maxNameBytes)); err != nil {
		return nil, err
	}
	c, err := decodeStrictly("data", m.Data, func() Command { return withRoom(commandTypes[m.Type](), m.Data) })
	if err != nil {
		return nil, err
	}
	if history, ok := c.(*ImportHistory); ok && m.Verified {
		for i := range history.Rows {
			history.Rows[i].Actor = ""
		}
	}
	return c, c.Validate()
}

// Encode writes the message. It trusts Data to be JSON, and so need not read through it.
func (m Message) Encode() []byte {
	data := m.Data
	m.Data = nil
	head, _ := json.Marshal(m) // only text is left
	if len(data) == 0 {
		return head
	}
	before, after, _ := bytes.Cut(head, []byte(`"data":null`)) // inside a string, the quotes would be escaped
	return slices.Concat(before, []byte(`"data":`), data, after)
}

// Large is the size from which a command is worth the fast way of decoding.
const Large = 1 << 20

// maxDepth is how deep JSON may nest. No command needs a third of it.
const maxDepth = 32

// decodeStrictly refuses unknown fields, and gives names in their composed form.
func decodeStrictly[T any](what string, raw []byte, fresh func() T) (T, error) {
	depth, ascii := survey(raw)
	switch {
	case depth > maxDepth:
		return fresh(), Invalidf("%s nests deeper than %d levels", what, maxDepth)
	case !ascii && !utf8.Valid(raw): // the decoders would put U+FFFD in its place
		return fresh(), Invalidf("%s is not UTF-8", what)
	}
	into, err := decode(what, raw, fresh)
	if err == nil && !ascii {
		words.ComposeNames(into)
	}
	if c, ok := any(into).(interface{ checkWritten(raw []byte) error }); ok && err == nil {
		err = c.checkWritten(raw)
	}
	return into, err
}

// survey returns how deep JSON nests, and whether all its text is ASCII with no \u escape.
func survey(raw []byte) (deepest int, ascii bool) {
	depth, quoted := 0, false
	ascii = true
	for i := 0; i < len(raw) && deepest <= maxDepth; i++ {
		switch c := raw[i]; {
		case c == '"':
			quoted = !quoted
		case c == '\\':
			i++
			ascii = ascii && i < len(raw) && raw[i] != 'u'
		case c >= utf8.RuneSelf:
			ascii = false
		case quoted:
		case c == '{' || c == '[':
			depth++
			deepest = max(deepest, depth)
		case c == '}' || c == ']':
			depth = max(0, depth-1)
		}
	}
	return deepest, ascii
}

// decode leaves all errors to the standard decoder, whose messages name the field.
func decode[T any](what string, raw []byte, fresh func() T) (T, error) {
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

func decodeSlowly(what string, raw []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := cmp.Or(wrong.Field[strings.LastIndex(wrong.Field, ".")+1:], what)
		return invalidField(field, "%.80s cannot be a JSON %.80s", field, wrong.Value)
	}
	switch {
	case errors.Is(err, io.EOF):
		return Invalidf("%s is missing", what)
	case err != nil:
		return Invalidf("%s: %.300s", what, strings.TrimPrefix(err.Error(), "json: "))
	case len(bytes.TrimSpace(raw[decoder.InputOffset():])) > 0:
		return Invalidf("%s holds more than one JSON value", what)
	}
	return nil
}

// ParseReply reads a writer's reply into result, or returns the Problem that it holds.
func ParseReply(raw []byte, result any) error {
	var p Problem
	if err := json.Unmarshal(raw, &p); err != nil {
		return fmt.Errorf("read the reply: %w", err)
	}
	if p.Status != StatusOK {
		return &p
	}
	return json.Unmarshal(raw, result)
}

// CommandTypes lists the names of all commands.
func CommandTypes() []string { return slices.Sorted(maps.Keys(commandTypes)) }

// EventTypes lists the names of all events.
func EventTypes() []string { return slices.Sorted(maps.Keys(eventTypes)) }

// maker returns a new *T as an I.
func maker[I, T any]() I {
	made, _ := any(new(T)).(I)
	return made
}

func registry[I any](name func(I) string, makers ...func() I) map[string]func() I {
	byName := map[string]func() I{}
	for _, m := range makers {
		byName[name(m())] = m
	}
	return byName
}
