package events

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"flextwin/internal/events/strict"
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
	if head, data, found := bytes.Cut(raw, []byte(`,"data":`)); found && len(data) >= strict.Large && bytes.HasSuffix(data, []byte("}}")) {
		if m, err := decodeStrictly("the message", slices.Concat(head, []byte("}")), fresh); err == nil {
			m.Data = data[:len(data)-1]
			return *m, nil
		}
	}
	m, err := decodeStrictly("the message", raw, fresh)
	return *m, err
}

// Command decodes and validates what the message carries.
func (m Message) Command() (Command, error) {
	fresh := commandTypes[m.Type]
	if fresh == nil {
		return nil, invalidField("type", "unknown command type %.80q%s", m.Type, words.Hint(m.Type, CommandTypes()))
	}
	if err := cmp.Or(checkID("command id", m.ID, maxNameBytes), checkID("actor", m.Actor, maxNameBytes),
		checkID("request_id", m.RequestID, maxNameBytes)); err != nil {
		return nil, err
	}
	c, err := decodeStrictly("data", m.Data, func() Command { return withRoom(fresh(), m.Data) })
	if sample, ok := c.(*SampleTraffic); ok && err == nil {
		err = sample.checkWritten(m.Data)
	}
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

func decodeStrictly[T any](what string, raw []byte, fresh func() T) (T, error) {
	into, fault := strict.Decode(what, raw, fresh)
	if fault != nil {
		return into, invalidField(fault.Field, "%s", fault.Detail)
	}
	return into, nil
}
