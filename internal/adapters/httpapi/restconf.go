package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/tapi"
	"flextwin/internal/twin/state"
)

const (
	restconfRoot   = "/restconf"
	restconfAction = "restconf.serve"
)

// restconfRoutes serves T-API: main's at RESTCONF's usual root, and any branch's below its own path.
func (a *api) restconfRoutes() {
	serve := func(w http.ResponseWriter, r *http.Request) {
		// The root ends with the first step of that name after the branch's, which may have it too.
		steps, root := strings.Split(r.URL.EscapedPath(), "/"), restconfRoot
		if r.PathValue("branch") != "" {
			root = strings.Join(steps[:strings.Count(branchPath+restconfRoot, "/")+1], "/")
		}
		branch := tapiBranch{a, cmp.Or(r.PathValue("branch"), events.Main),
			Commanding{Key: r.Header.Get("Idempotency-Key"), Actor: cmp.Or(r.Header.Get("Flextwin-Actor"), "tapi"), Wait: true}}
		if err := tapi.Serve(w, r, root, branch); err != nil && r.Context().Err() == nil {
			a.Logger.Error().Err(err).Str("route", restconfAction).Str("request_id", callOf(r.Context()).id).Msg("a request failed")
		}
	}
	for _, root := range []string{restconfRoot, branchPath + restconfRoot} {
		a.router.handleAs(restconfAction, root, http.HandlerFunc(serve))
		a.router.handleAs(restconfAction, root+"/", http.HandlerFunc(serve))
	}
	a.router.handleAs("restconf.root", "GET /.well-known/host-meta", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { // RFC 8040, 3.1
		w.Header().Set("Content-Type", "application/xrd+xml")
		_, _ = io.WriteString(w, `<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="`+restconfRoot+`"/></XRD>`+"\n") // the client has gone
	}))
}

type tapiBranch struct {
	api        *api
	name       string
	commanding Commanding
}

func (b tapiBranch) State(ctx context.Context, at events.Point) (*state.Reader, error) {
	return b.api.Engine.State(ctx, b.name, at)
}

func (b tapiBranch) Do(ctx context.Context, c events.Command, result any) error {
	reply, err := send[json.RawMessage](ctx, b.api, b.name, &b.commanding, c)
	if err != nil {
		return err
	}
	return json.Unmarshal(reply, result)
}
