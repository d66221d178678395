package httpapi

import (
	"context"
	"net"
	"net/http"
	"net/url"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/doctor"
)

// TokenList is the reply of the routes that list and revoke tokens.
type TokenList struct {
	Tokens []access.Token `json:"tokens"`
}

// Identity is who a server takes a caller for.
type Identity struct {
	// Open is set on a server that has no tokens, where anyone may do anything.
	Open  bool          `json:"open"`
	Token *access.Token `json:"token,omitempty"`
}

const tokensPath = "/v1/tokens"

func (a *api) accessRoutes() {
	route(a, operation("whoami", http.MethodGet, "/v1/whoami", "The caller's name and role"),
		func(ctx context.Context, _ *struct{}) (Identity, error) {
			token := callOf(ctx).caller.Token
			return Identity{token == nil, token}, nil
		})
	route(a, created(operation("token.create", http.MethodPost, tokensPath, "Make a token; its secret is shown this once")),
		func(ctx context.Context, in *struct{ Body access.Order }) (access.Issued, error) {
			issued, err := a.Gate.Create(ctx, callOf(ctx).caller, in.Body)
			if err == nil {
				a.logToken(ctx, issued.Token, "token created")
			}
			return issued, err
		})
	route(a, operation("token.list", http.MethodGet, tokensPath, "All tokens, without their secrets"),
		func(ctx context.Context, _ *struct{}) (TokenList, error) {
			tokens, err := a.Gate.List(ctx)
			return TokenList{tokens}, err
		})
	route(a, operation("token.revoke", http.MethodDelete, tokensPath+"/{token}", "Revoke a token, or all of one name"),
		func(ctx context.Context, in *struct {
			Token string `path:"token" doc:"An id or a name."`
		}) (TokenList, error) {
			tokens, err := a.Gate.Revoke(ctx, in.Token)
			for i := 0; err == nil && i < len(tokens); i++ {
				a.logToken(ctx, tokens[i], "token revoked")
			}
			return TokenList{tokens}, err
		})
	route(a, operation("doctor", http.MethodGet, "/v1/doctor", "What is wrong with the server's set-up, and what to do"),
		func(ctx context.Context, _ *struct{}) (doctor.Report, error) { return a.Examine(ctx), nil })
	a.router.handleAs("metrics", "GET /metrics", a.Metrics.Handler())
}

func (a *api) logToken(ctx context.Context, t access.Token, what string) {
	c := callOf(ctx)
	a.Logger.Info().Str("request_id", c.id).Str("actor", c.caller.Name()).
		Str("id", t.ID).Str("name", t.Name).Str("role", string(t.Role)).Str("domain", t.Domain).Msg(what)
}

// info returns what a caller may know of the server.
func (a *api) info(ctx context.Context, _ *struct{}) (Info, error) {
	info, c := a.Info, callOf(ctx)
	if c.caller.May(access.SeeDatabase) != nil {
		info.Postgres = ""
	}
	// NATS on every address is best reached by the name that has led to HTTP.
	if u, err := url.Parse(info.NATS); err == nil && net.ParseIP(u.Hostname()).IsUnspecified() {
		u.Host = net.JoinHostPort(c.host, u.Port())
		info.NATS = u.String()
	}
	return info, nil
}
