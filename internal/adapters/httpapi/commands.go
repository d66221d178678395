package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
)

const (
	maxCommandBytes = 16 << 20
	maxFileBytes    = 512 << 20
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

func sendMessage[Result any](ctx context.Context, a *api, branch string, in *Commanding, m events.Message) (result Result, err error) {
	actor, err := url.PathUnescape(in.Actor)
	if err != nil {
		actor = in.Actor
	}
	m.ID, m.Actor, m.Wait = cmp.Or(m.ID, in.Key), cmp.Or(m.Actor, actor), in.Wait
	c := callOf(ctx)
	m.RequestID = cmp.Or(m.RequestID, c.id)
	if err := c.caller.Admit(&m); err != nil {
		a.Metrics.TurnedAway(events.AsProblem(err))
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

// rawRoute registers a route whose JSON body is documented as a Body and handed over unread.
// The writer checks it, so HTTP and NATS accept the same input and give the same errors.
func rawRoute[Body, In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (Out, error)) {
	op.MaxBodyBytes, op.SkipValidateBody = cmp.Or(op.MaxBodyBytes, maxCommandBytes), true
	route(a, op, handle)
	registered := a.huma.OpenAPI().Paths[op.Path]
	cmp.Or(registered.Post, registered.Patch).RequestBody.Content["application/json"].Schema =
		a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Body](), true, "")
}

// commandRoute registers a route whose body is the data of one type of command.
func commandRoute[C, Result any, P interface {
	*C
	events.Command
}](a *api, op huma.Operation) {
	op.OperationID = P(new(C)).CommandType()
	rawRoute[C](a, op, func(ctx context.Context, in *rawCommand) (result Result, err error) {
		if err := json.Unmarshal(in.RawBody, new(json.RawMessage)); err != nil {
			return result, events.Invalidf("the body is not JSON: %v", err)
		}
		return sendMessage[Result](ctx, a, in.Branch, &in.Commanding, events.Message{Type: op.OperationID, Data: in.RawBody})
	})
}

func post(path, summary string) huma.Operation {
	return operation("", http.MethodPost, branchPath+path, summary)
}

// large lifts huma's limits, which are made for small bodies.
func large(op huma.Operation) huma.Operation {
	op.MaxBodyBytes, op.BodyReadTimeout = maxFileBytes, -1
	return op
}

func (a *api) commandRoutes() {
	commandRoute[events.AddService, events.ServiceResult](a, created(post("/services", "Ask for a service")))
	commandRoute[events.ResizeService, events.ServiceResult](a, post("/services/resize", "Give a service another rate or width"))
	commandRoute[events.FailLink, events.LinkResult](a, post("/links/fail", "Cut a link"))
	commandRoute[events.RepairLink, events.LinkResult](a, post("/links/repair", "Repair a link"))
	commandRoute[events.AdvanceClock, events.ClockResult](a, post("/clock/advance", "Move a manual clock forward"))
	commandRoute[events.SetPolicy, events.PolicyResult](a, operation("", http.MethodPatch, branchPath+"/policy", "Change policy keys"))

	route(a, operation("service.remove", http.MethodDelete, branchPath+"/services/{id}", "Remove a service"),
		func(ctx context.Context, in *struct {
			OnBranch
			Commanding
			ID string `path:"id"`
		}) (events.ServiceResult, error) {
			return send[events.ServiceResult](ctx, a, in.Branch, &in.Commanding, &events.RemoveService{ID: in.ID})
		})

	rawRoute[events.Message](a, large(operation("command", http.MethodPost, branchPath+"/commands", "Send any command, written as for NATS")),
		func(ctx context.Context, in *rawCommand) (json.RawMessage, error) {
			m, err := events.ParseMessage(in.RawBody)
			if err != nil {
				return nil, err
			}
			return sendMessage[json.RawMessage](ctx, a, in.Branch, &in.Commanding, m)
		})
}
