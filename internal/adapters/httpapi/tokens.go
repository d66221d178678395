package httpapi

import (
	"context"
	"net/http"

	"flextwin/internal/adapters/access"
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

func (a *api) tokenRoutes() {
	route(a, get("token.whoami", "/v1/whoami", "The caller's name and role"),
		func(ctx context.Context, _ *struct{}) (Identity, error) {
			token := callOf(ctx).caller.Token
			return Identity{token == nil, token}, nil
		})
	route(a, created(post("token.create", tokensPath, "Make a token; its secret is shown this once")),
		func(ctx context.Context, in *struct{ Body access.Order }) (access.Issued, error) {
			issued, err := a.Gate.Create(ctx, callOf(ctx).caller, in.Body)
			if err == nil {
				a.logToken(ctx, issued.Token, "token created")
			}
			return issued, err
		})
	route(a, get("token.list", tokensPath, "All tokens, without their secrets"),
		func(ctx context.Context, _ *struct{}) (TokenList, error) {
			tokens, err := a.Gate.List(ctx)
			return TokenList{tokens}, err
		})
	route(a, operation(http.MethodDelete, "token.revoke", tokensPath+"/{token}", "Revoke a token, or all of one name"),
		func(ctx context.Context, in *struct {
			Token string `path:"token" doc:"An id or a name."`
		}) (TokenList, error) {
			tokens, err := a.Gate.Revoke(ctx, in.Token)
			for i := 0; err == nil && i < len(tokens); i++ {
				a.logToken(ctx, tokens[i], "token revoked")
			}
			return TokenList{tokens}, err
		})
}

func (a *api) logToken(ctx context.Context, t access.Token, what string) {
	c := callOf(ctx)
	a.Logger.Info().Str("request_id", c.id).Str("actor", c.caller.Name()).
		Str("id", t.ID).Str("name", t.Name).Str("role", string(t.Role)).Str("domain", t.Domain).Msg(what)
}
