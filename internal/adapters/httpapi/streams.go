package httpapi

import (
	"context"
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/internal/adapters/backup"
	"flextwin/internal/adapters/formats"
)

// download is a reply that is written as it is made.
type download struct {
	contentType string
	write       func(io.Writer) error
}

// downloadRoute registers a route whose reply may be larger than memory.
func downloadRoute[In any](a *api, op huma.Operation, prepare func(context.Context, *In) (*download, error)) {
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*huma.StreamResponse, error) {
		d, err := prepare(ctx, in)
		if err != nil {
			return nil, a.problem(ctx, op.OperationID, err)
		}
		return &huma.StreamResponse{Body: func(reply huma.Context) {
			reply.SetHeader("Content-Type", d.contentType)
			if err := d.write(reply.BodyWriter()); err != nil {
				a.Logger.Warn().Err(err).Str("operation", op.OperationID).Msg("a download broke off")
				// The status has gone out. Only a broken connection keeps a part from passing for the whole.
				panic(http.ErrAbortHandler)
			}
		}}, nil
	})
}

type exportQuery struct {
	Period
	Format string `query:"format" enum:"csv,jsonl" default:"csv"`
}

// streamed is the input of a route that reads its body as it comes.
type streamed struct{ body io.Reader }

func (s *streamed) Resolve(ctx huma.Context) []error {
	s.body = ctx.BodyReader()
	return nil
}

const backupType = "application/gzip"

func (a *api) streamRoutes() {
	downloadRoute(a, get("history.export", "/history", "The requests, removals, cuts and repairs, as a history file"), a.exportHistory)
	downloadRoute(a, operation("backup", http.MethodGet, "/v1/backup", "Every branch's events, as of one instant"),
		func(ctx context.Context, _ *struct{}) (*download, error) {
			return &download{backupType, func(w io.Writer) error { return a.Store.Backup(ctx, w) }}, a.Store.Ping(ctx)
		})
	const restorePath = "/v1/restore"
	route(a, operation("restore", http.MethodPost, restorePath, "Read a backup into an empty server"),
		func(ctx context.Context, in *streamed) (backup.Totals, error) {
			totals, err := a.Store.Restore(ctx, in.body)
			if err != nil {
				return totals, err
			}
			return totals, a.Engine.Reload(context.WithoutCancel(ctx))
		})
	a.huma.OpenAPI().Paths[restorePath].Post.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{backupType: {}}}
}

func (a *api) exportHistory(ctx context.Context, in *exportQuery) (*download, error) {
	b, after, through, err := a.span(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	contentType := map[string]string{"csv": "text/csv; charset=utf-8", "jsonl": "application/jsonl"}[in.Format]
	return &download{contentType, func(w io.Writer) error {
		file, err := formats.NewHistoryWriter(w, in.Format)
		if err != nil {
			return err
		}
		if err := a.Engine.History(ctx, b, after, through, file.Write); err != nil {
			return err
		}
		return file.Close()
	}}, nil
}
