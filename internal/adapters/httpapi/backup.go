package httpapi

import (
	"context"
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/internal/adapters/backup"
)

const backupType = "application/gzip"

// streamed is the input of a route that reads its body as it comes.
type streamed struct{ body io.Reader }

func (s *streamed) Resolve(ctx huma.Context) []error {
	s.body = ctx.BodyReader()
	return nil
}

func (a *api) backupRoutes() {
	streamRoute(a, get("backup.create", "/v1/backup", "A backup of every branch and token, as of one instant"),
		func(ctx context.Context, _ *struct{}) (*stream, error) {
			return &stream{backupType, func(ctx context.Context, w http.ResponseWriter) error { return a.Store.Backup(ctx, w) }}, a.Store.Ping(ctx)
		}, backupType)
	restore := post("backup.restore", "/v1/restore", "Read a backup into an empty server")
	restore.MaxBodyBytes = -1
	route(a, restore, a.restore).RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{backupType: {}}}
}

func (a *api) restore(ctx context.Context, in *streamed) (totals backup.Totals, err error) {
	err = a.Engine.Restore(ctx, func() (err error) {
		totals, err = a.Store.Restore(ctx, watchedBody{in.body, ctx})
		return err
	})
	return totals, err
}
