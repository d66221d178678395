package access

import (
	"context"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/words"
)

// maxTokens bounds the valid ones, as every server holds them in memory.
const maxTokens = 10_000

// Create makes a token. The first one closes the server to all who have none.
func (g *Gate) Create(ctx context.Context, by *Caller, order Order) (Issued, error) {
	words.ComposeNames(&order)
	if err := order.validate(); err != nil {
		return Issued{}, err
	}
	secret := newSecret()
	token := order.token(secret, by.Name(), time.Now())
	err := g.change(ctx, func(present []Stored) ([]Stored, error) {
		switch {
		case by.Token == nil && len(present) > 0:
			return nil, unauthenticatedf("the server has got its first token meanwhile, and now needs one")
		case len(present) == 0 && (order.Role != Admin || order.ExpiresIn > 0):
			return nil, events.Invalidf("the first token must have the role admin and not expire, or nobody could make the next")
		case len(valid(present)) >= maxTokens:
			return nil, events.Refusedf(events.ReasonConflict, "there are %d valid tokens, which is the limit; revoke some", maxTokens)
		}
		return []Stored{token}, nil
	})
	return Issued{token.Token, secret}, err
}

// Adopt makes a secret that an operator has chosen the token of "admin". One that is known
// already stays as it is, revoked or not.
func (g *Gate) Adopt(ctx context.Context, secret string) error {
	if len(secret) < minSecretBytes || strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return events.Invalidf("the admin token must be %d or more ASCII characters with no space; make one with `openssl rand -hex 32`", minSecretBytes)
	}
	token := Order{Name: "admin", Role: Admin}.token(secret, "serve", time.Now())
	return g.change(ctx, func(present []Stored) ([]Stored, error) {
		if slices.ContainsFunc(present, func(t Stored) bool { return t.Hash == token.Hash }) {
			return nil, nil
		}
		return []Stored{token}, nil
	})
}

// List returns all tokens, the oldest first.
func (g *Gate) List(ctx context.Context) ([]Token, error) {
	stored, err := g.store.Tokens(ctx)
	return withoutHashes(stored), err
}

// Revoke ends the token that has an id, or all that have a name, and returns them. To revoke
// one again changes nothing.
func (g *Gate) Revoke(ctx context.Context, nameOrID string) ([]Token, error) {
	var named []Stored
	err := g.change(ctx, func(present []Stored) ([]Stored, error) {
		named = nil
		var others []Stored
		for _, t := range present {
			if t.ID != nameOrID && t.Name != nameOrID {
				others = append(others, t)
				continue
			}
			if t.RevokedAt.IsZero() {
				t.RevokedAt = events.Instant(time.Now())
			}
			named = append(named, t)
		}
		switch {
		case len(named) == 0:
			return nil, events.NotFoundf("no token has that name or id; see `flextwin token list`") // it may be a secret, so it is not repeated
		case !slices.ContainsFunc(valid(others), func(t Stored) bool { return t.Role == Admin }):
			return nil, events.Refusedf(events.ReasonConflict, "that would leave no admin; create another admin token first, and revoke this one by its id")
		}
		return named, nil
	})
	return withoutHashes(named), err
}

// change has a change of the store hold on this server before it returns.
func (g *Gate) change(ctx context.Context, change func([]Stored) ([]Stored, error)) error {
	if err := g.store.ChangeTokens(ctx, change); err != nil {
		return err
	}
	_ = g.Refresh(context.WithoutCancel(ctx)) // the change is made, and Run will find it
	return nil
}

func valid(tokens []Stored) []Stored {
	now := time.Now()
	return slices.DeleteFunc(slices.Clone(tokens), func(t Stored) bool { return t.Status(now) != Valid })
}

func withoutHashes(stored []Stored) []Token {
	tokens := make([]Token, len(stored))
	for i, t := range stored {
		tokens[i] = t.Token
	}
	return tokens
}
