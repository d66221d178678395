package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
)

// Commanding is the input of every route that sends a command.
type Commanding struct {
	Key   string `header:"Idempotency-Key" doc:"The command's id. A repeat with the same one gets the first reply and changes nothing."`
	Actor string `header:"Flextwin-Actor" doc:"Who is asking, for the audit; percent-encoded. With a token, its name counts instead."`
	Wait  bool   `query:"wait" default:"true" doc:"Reply once what the command sets off has settled."`
}

// send takes a command to its writer, and reads the reply.
func send[Result any](ctx context.Context, a *api, branch string, in *Commanding, c events.Command) (result Result, err error) {
	m, err := events.NewMessage("", "", c)
	if err != nil {
		return result, err
	}
	return sendMessage[Result](ctx, a, branch, in, m)
}

// actorOf returns who is asking: the token's holder, or else whom the header Flextwin-Actor names.
func actorOf(ctx context.Context, header string) string {
	if caller := callOf(ctx).caller; caller.Token != nil {
		return caller.Name()
	}
	if actor, err := url.PathUnescape(header); err == nil {
		return actor
	}
	return header
}

// admit says in a message who is asking, and returns an error unless they may.
func (a *api) admit(ctx context.Context, in *Commanding, m *events.Message) error {
	m.ID, m.Actor, m.Wait = cmp.Or(m.ID, in.Key), cmp.Or(m.Actor, actorOf(ctx, in.Actor)), in.Wait
	c := callOf(ctx)
	m.RequestID = cmp.Or(m.RequestID, c.id)
	err := c.caller.Admit(m)
	if err != nil {
		a.Metrics.TurnedAway(events.AsProblem(err))
	}
	return err
}

func sendMessage[Result any](ctx context.Context, a *api, branch string, in *Commanding, m events.Message) (result Result, err error) {
	if err := a.admit(ctx, in, &m); err != nil {
		return result, err
	}
	if err := callOf(ctx).handOver(m); err != nil {
		return result, err
	}
	reply, err := a.Sender.Send(ctx, branch, m)
	if err != nil {
		return result, err
	}
	return result, events.ParseReply(reply, &result)
}

type rawCommand struct {
	OnBranch
	Commanding
	RawBody []byte `contentType:"application/json"`
}

// commandRoute registers a route whose body is the data of one type of command.
func commandRoute[C, Result any, P interface {
	*C
	events.Command
}](a *api, op huma.Operation) {
	commandType := P(new(C)).CommandType()
	rawRoute[C](a, op, func(ctx context.Context, in *rawCommand) (result Result, err error) {
		if err := json.Unmarshal(in.RawBody, new(json.RawMessage)); err != nil {
			return result, events.Invalidf("the body is not JSON: %v", err)
		}
		return sendMessage[Result](ctx, a, in.Branch, &in.Commanding, events.Message{Type: commandType, Data: in.RawBody})
	})
}

func (a *api) commandRoutes() {
	rawRoute[events.Message](a, large(post("command.send", "commands", "Send any command, written as for NATS")),
		func(ctx context.Context, in *rawCommand) (json.RawMessage, error) {
			m, err := events.ParseMessage(in.RawBody)
			if err != nil {
				return nil, err
			}
			return sendMessage[json.RawMessage](ctx, a, in.Branch, &in.Commanding, m)
		})
}
