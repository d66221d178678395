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

	fastjson "github.com/goccy/go-json"
)

// Message is a command on its way to a branch's writer.
type Message struct {
	// ID makes a retry safe: a branch carries out one command under each, and gives any later
	// message the first one's reply.
	ID    string          `json:"id,omitempty"`
	Type  string          `json:"type"`
	Actor string          `json:"actor,omitempty"`
	Data  json.RawMessage `json:"data"`
	// Wait holds the reply back until what the command sets off has settled.
	Wait bool `json:"wait,omitempty"`
	// RequestID is kept with the events, to find them from a call. Unlike ID, it need not be unique.
	RequestID string `json:"request_id,omitempty"`
}

// NewMessage wraps a command.
func NewMessage(id, actor string, c Command) (Message, error) {
	data, err := fastjson.Marshal(c)
	if err != nil {
		return Message{}, Invalidf("%s cannot be written as JSON: %v", c.CommandType(), err)
	}
	return Message{ID: id, Type: c.CommandType(), Actor: actor, Data: data}, nil
}

// ParseMessage reads a message as a client wrote it.
func ParseMessage(raw []byte) (Message, error) {
	m, err := decodeStrictly("the message", raw, func() *Message { return new(Message) })
	return *m, err
}

// Command decodes and validates what the message carries.
func (m Message) Command() (Command, error) {
	newCommand, known := commandTypes[m.Type]
	if !known {
		return nil, invalidField("type", "unknown command type %.80q%s", m.Type, Suggest(m.Type, slices.Sorted(maps.Keys(commandTypes))))
	}
	if err := cmp.Or(checkID("command id", m.ID, maxNameBytes), checkID("actor", m.Actor, maxNameBytes),
		checkID("request_id", m.RequestID, maxNameBytes)); err != nil {
		return nil, err
	}
	c, err := decodeStrictly("data", m.Data, newCommand)
	if err != nil {
		return nil, err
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

// decodeStrictly leaves all errors to the standard decoder, whose messages name the field.
func decodeStrictly[T any](what string, raw []byte, fresh func() T) (T, error) {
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
		return invalidField(field, "%s cannot be a JSON %s", field, wrong.Value)
	}
	switch {
	case errors.Is(err, io.EOF):
		return Invalidf("%s is missing", what)
	case err != nil:
		return Invalidf("%s: %s", what, strings.TrimPrefix(err.Error(), "json: "))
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
