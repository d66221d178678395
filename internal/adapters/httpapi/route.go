package httpapi

import (
	"context"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"flextwin/internal/events/limits"
	"flextwin/internal/events/strict"
)

const branchPath = "/v1/branches/{branch}"

const (
	maxCommandBytes = limits.CommandBytes
	maxFileBytes    = limits.FileBytes
)

// OnBranch is the input of every route under branchPath. huma reads only exported embedded types.
type OnBranch struct {
	Branch string `path:"branch" example:"main" doc:"The branch's name."`
}

// OnID is the input of every route to one service of a branch.
type OnID struct {
	OnBranch
	ID string `path:"id"`
}

// operation describes a route. A path that does not start with a slash lies under the branch. The
// id is a subject and a verb, and for a route that sends one type of command, that type.
func operation(method, id, path, summary string) huma.Operation {
	if !strings.HasPrefix(path, "/") {
		path = branchPath + "/" + path
	}
	subject, _, _ := strings.Cut(id, ".")
	return huma.Operation{OperationID: id, Method: method, Path: path, Summary: summary, Tags: []string{subject}, MaxBodyBytes: maxCommandBytes}
}

func get(id, path, summary string) huma.Operation {
	return operation(http.MethodGet, id, path, summary)
}

func post(id, path, summary string) huma.Operation {
	return operation(http.MethodPost, id, path, summary)
}

func created(op huma.Operation) huma.Operation {
	op.DefaultStatus = http.StatusCreated
	return op
}

// large lifts huma's limits, which are made for small bodies.
func large(op huma.Operation) huma.Operation {
	op.MaxBodyBytes, op.BodyReadTimeout = maxFileBytes, -1
	return op
}

// register is the one way to a documented route. It returns the operation as the document has it.
func register[In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (*Out, error)) *huma.Operation {
	checkNumbers := finiteQuery[In]()
	if _, parsed := reflect.TypeFor[In]().FieldByName("Body"); parsed {
		op.Middlewares = append(op.Middlewares, assumeJSON)
	}
	op.Middlewares = append(op.Middlewares, a.describeJob)
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (out *Out, err error) {
		if err = checkNumbers(in); err == nil {
			out, err = handle(ctx, in)
		}
		if err != nil {
			return nil, a.problem(ctx, op.OperationID, err)
		}
		return out, nil
	})
	all := operationsOf(a.huma.OpenAPI().Paths[op.Path])
	return all[slices.IndexFunc(all, func(o *huma.Operation) bool { return o.Method == op.Method })]
}

// assumeJSON has huma read a body as the raw routes do, whatever it claims to be: curl -d calls it a form.
func assumeJSON(ctx huma.Context, next func(huma.Context)) {
	r, _ := humago.Unwrap(ctx)
	r.Header.Set("Content-Type", jsonType)
	next(ctx)
}

type output[T any] struct{ Body T }

// route registers a handler whose result is the reply's body, in JSON.
func route[In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (Out, error)) *huma.Operation {
	return register(a, op, func(ctx context.Context, in *In) (*output[Out], error) {
		out, err := inTurn(ctx, a, op, func(ctx context.Context) (Out, error) { return handle(ctx, in) })
		return &output[Out]{out}, err
	})
}

// rawRoute registers a route whose JSON body is documented as a Body and handed over unread.
// The writer checks it, so HTTP and NATS accept the same input and give the same errors.
func rawRoute[Body, In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (Out, error)) {
	op.SkipValidateBody = true
	route(a, op, handle).RequestBody.Content[jsonType].Schema = schemaOf[Body](a)
}

// readBody reads a raw route's body by the rules for commands.
func readBody[T any](raw []byte) (*T, error) {
	body, fault := strict.Decode("the body", raw, func() *T { return new(T) })
	if fault != nil {
		return nil, asInvalid(fault)
	}
	return body, nil
}

// streamRoute registers a route whose reply is written as it is made, in one of some media types.
// prepare finds what it can of faults, as the status goes out before the rest.
func streamRoute[In any](a *api, op huma.Operation, prepare func(context.Context, *In) (*stream, error), mediaTypes ...string) *huma.Operation {
	op.Responses = okAs(mediaTypes...)
	return register(a, op, func(ctx context.Context, in *In) (*huma.StreamResponse, error) {
		s, err := prepare(ctx, in)
		return &huma.StreamResponse{Body: func(reply huma.Context) {
			_, w := humago.Unwrap(reply)
			w.Header().Set("Content-Type", s.mediaType)
			if err := s.send(ctx, a, w); err != nil {
				a.Logger.Warn().Err(err).Str("route", op.OperationID).Str("request_id", callOf(ctx).id).Msg("a reply broke off")
				// Only a broken connection keeps a part from passing for the whole.
				panic(http.ErrAbortHandler)
			}
		}}, err
	})
}

// stream is a reply that may be larger than memory, or have no end.
type stream struct {
	mediaType string
	write     func(context.Context, http.ResponseWriter) error
}

func (s *stream) send(ctx context.Context, a *api, w http.ResponseWriter) error {
	if !exchangeOf(ctx).isLong {
		return s.write(ctx, w)
	}
	// The status goes out at once, so that a client which waits for its turn knows that it was heard.
	if err := exchangeOf(ctx).control.Flush(); err != nil {
		return err
	}
	_, err := asJob(ctx, a, func(ctx context.Context) (any, error) { return nil, s.write(ctx, watchedReply{w, ctx}) })
	return err
}

const (
	jsonType      = "application/json"
	jsonLinesType = "application/jsonl"
)

func okAs(mediaTypes ...string) map[string]*huma.Response {
	ok := &huma.Response{Description: "OK", Content: map[string]*huma.MediaType{}}
	for _, mediaType := range mediaTypes {
		ok.Content[mediaType] = &huma.MediaType{}
	}
	return map[string]*huma.Response{"200": ok}
}
