// Package wire is requests, replies and notices in JSON, as devices and domains' controllers
// exchange them with the server.
package wire

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
)

// ErrNobody is the error of a request on a subject that nobody listens on.
var ErrNobody = errors.New("nobody is listening")

// Asker sends a request and brings back the reply.
type Asker interface {
	Ask(ctx context.Context, subject string, body []byte) ([]byte, error)
}

// Bus carries messages of any size.
type Bus interface {
	Asker
	Publish(ctx context.Context, subject string, body []byte) error
	// Listen hands a subject's messages to handle, one at a time, until ctx ends.
	Listen(ctx context.Context, subject string, handle func(body []byte, reply func([]byte))) error
}

// answer is the reply to every request: a result, or what stood in its way.
type answer[T any] struct {
	Result *T              `json:"result,omitempty"`
	Error  *events.Problem `json:"error,omitempty"`
}

// Ask sends a request, and returns its result or the problem that came instead.
func Ask[Out any](ctx context.Context, bus Asker, subject string, in any) (*Out, error) {
	body, err := fastjson.Marshal(in)
	if err == nil {
		body, err = bus.Ask(ctx, subject, body)
	}
	var a answer[Out]
	if err == nil {
		err = json.Unmarshal(body, &a)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", subject, err)
	case a.Error != nil:
		return nil, a.Error
	case a.Result == nil:
		return nil, fmt.Errorf("%s: the reply has neither a result nor an error", subject)
	}
	return a.Result, nil
}

// Answer serves the requests on a subject, each in a goroutine of its own, until ctx ends.
func Answer[In, Out any](ctx context.Context, bus Bus, subject string, handle func(*In) (*Out, error)) error {
	return bus.Listen(ctx, subject, func(body []byte, reply func([]byte)) {
		go func() {
			encoded, _ := Handle(handle)(body)
			reply(encoded)
		}()
	})
}

// Handler turns a request into its reply. The error is the one that the reply tells of.
type Handler func(body []byte) (reply []byte, err error)

// Handle returns the Handler that reads a request for handle. An empty body is a zero In.
func Handle[In, Out any](handle func(*In) (*Out, error)) Handler {
	return func(body []byte) ([]byte, error) {
		var a answer[Out]
		in := new(In)
		err := json.Unmarshal(body, in)
		if err != nil && len(body) > 0 {
			err = events.Invalidf("the request cannot be read: %v", err)
		} else {
			a.Result, err = handle(in)
		}
		if err != nil {
			a = answer[Out]{Error: events.AsProblem(err)}
		}
		encoded, _ := fastjson.Marshal(a) // replies have only text, finite numbers and times
		return encoded, err
	}
}

// Publish sends a message that has no reply.
func Publish(ctx context.Context, bus Bus, subject string, message any) error {
	body, err := fastjson.Marshal(message)
	if err != nil {
		return err
	}
	return bus.Publish(ctx, subject, body)
}

// Hear hands on the messages of a subject until ctx ends. One that cannot be read counts as lost.
func Hear[T any](ctx context.Context, bus Bus, subject string, handle func(*T)) error {
	return bus.Listen(ctx, subject, func(body []byte, _ func([]byte)) {
		if message := new(T); fastjson.Unmarshal(body, message) == nil {
			handle(message)
		}
	})
}
