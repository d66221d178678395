package httpapi

import (
	"context"
	"encoding/json"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// Trial is the input of every route that can say what it would do, and be held to that.
type Trial struct {
	DryRun bool   `query:"dry_run" doc:"Say what would happen, and change nothing."`
	Expect string `query:"expect" doc:"The preview token of a dry run. The command is refused unless it would still do just that."`
}

// Resolve refuses an empty token, which would be mistaken for none: a script whose dry run has failed sends one.
func (t *Trial) Resolve(ctx huma.Context) []error {
	if address := ctx.URL(); t.Expect == "" && address.Query().Has("expect") {
		return []error{&huma.ErrorDetail{Location: "query.expect", Value: "", Message: "give the preview token of a dry run"}}
	}
	return nil
}

// check is for a change that the route works out itself, and the writer makes as it is given or not at all.
// It costs no service anything.
func (t *Trial) check(change events.Command) (events.Preview, error) {
	if !t.DryRun && t.Expect == "" {
		return events.Preview{}, nil
	}
	preview := kernel.NewPreview(change, nil)
	return preview, kernel.CheckExpected[events.Step](t.Expect, preview, nil)
}

// dryRun decides a command as the writer would, on a copy of the branch's present state. That may take
// as long as the command, so it is a job.
func dryRun[C events.Command, Result any](ctx context.Context, a *api, branch string, c C,
	decide func(*kernel.Runner, time.Time, string, C) (*Result, error),
) (result Result, seq int64, err error) {
	if err := c.Validate(); err != nil {
		return result, 0, err
	}
	callOf(ctx).endReading()
	exchangeOf(ctx).spec.Queue = jobs.Edits
	decided, err := asJob(ctx, a, func(ctx context.Context) (*Result, error) {
		s, now, err := a.moment(ctx, present(branch))
		if err != nil {
			return nil, err
		}
		seq = s.Seq
		jobs.Step(ctx, "trying it on a copy", 1)
		return decide(&kernel.Runner{State: state.Begin(s), Emit: func(events.Event) error { return ctx.Err() }}, now, "", c)
	})
	if err != nil {
		return result, 0, err
	}
	return *decided, seq, nil
}

type trialCommand struct {
	OnBranch
	Commanding
	Trial
	RawBody []byte `contentType:"application/json"`
}

// trialRoute is commandRoute for a command that can be previewed. Where the query asks for that or
// has a token, the command goes to try.
func trialRoute[C, Result any, P interface {
	*C
	events.Command
}](a *api, op huma.Operation, try func(context.Context, *trialCommand, P) (Result, error)) {
	commandType := P(new(C)).CommandType()
	rawRoute[C](a, op, func(ctx context.Context, in *trialCommand) (result Result, err error) {
		if err := json.Unmarshal(in.RawBody, new(json.RawMessage)); err != nil {
			return result, events.Invalidf("the body is not JSON: %v", err)
		}
		m := events.Message{Type: commandType, Data: in.RawBody}
		if in.Trial == (Trial{}) {
			return sendMessage[Result](ctx, a, in.Branch, &in.Commanding, m)
		}
		if err := callOf(ctx).caller.Admit(&m); err != nil {
			return result, err
		}
		command, err := m.Command()
		if err != nil {
			return result, err
		}
		c, _ := command.(P)
		return try(ctx, in, c)
	})
}
