// Package access decides who may do what: tokens, their roles, and the rate of their requests.
// HTTP and NATS ask the same Gate, so the answer does not depend on the way in.
package access

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"strings"
	"time"

	"flextwin/events"
)

const (
	// secretPrefix lets people and scanners tell a leaked token for what it is.
	secretPrefix = "ftw_"
	// minSecretBytes is the least length of a secret that a person has chosen.
	minSecretBytes = 32
	idDigits       = 12
)

// ownActors are the names under which the server itself writes events, beside "planner:…".
var ownActors = []string{"anonymous", "clock", "driver", "policy"}

// Token is all that is known of one, which does not include its secret.
type Token struct {
	// ID tells apart the tokens of one name. It is the start of the hash.
	ID string `json:"id"`
	// Name is the actor of the events that its holder causes.
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Domain, if set, is the only one whose interior its holder may see or change.
	Domain    string    `json:"domain,omitempty"`
	CreatedAt time.Time `json:"created_at"`
	CreatedBy string    `json:"created_by"`
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	RevokedAt time.Time `json:"revoked_at,omitzero"`
}

// Stored is a token with the hash of its secret, as the database and a backup hold it.
type Stored struct {
	Token
	Hash events.Hash `json:"hash"`
}

// Store keeps the tokens of all servers.
type Store interface {
	// Tokens lists them all, the oldest first.
	Tokens(ctx context.Context) ([]Stored, error)
	// ChangeTokens stores the tokens that change returns, new or altered. No other change comes between.
	ChangeTokens(ctx context.Context, change func(present []Stored) ([]Stored, error)) error
}

// Order asks for a new token.
type Order struct {
	Name   string `json:"name"`
	Role   Role   `json:"role"`
	Domain string `json:"domain,omitempty"`
	// ExpiresIn is zero for a token that lasts until it is revoked.
	ExpiresIn events.Duration `json:"expires_in,omitempty"`
}

// Issued is a new token. Its secret is shown this once.
type Issued struct {
	Token
	Secret string `json:"secret"`
}

// IDOf returns the id of the token that has a hash.
func IDOf(hash events.Hash) string { return hash.String()[:idDigits] }

func hashOf(secret string) events.Hash { return sha256.Sum256([]byte(secret)) }

func newSecret() string { return secretPrefix + rand.Text() + rand.Text() }

func (o Order) token(secret, by string, now time.Time) Stored {
	hash := hashOf(secret)
	t := Token{ID: IDOf(hash), Name: o.Name, Role: o.Role, Domain: o.Domain, CreatedAt: events.Instant(now), CreatedBy: by}
	if o.ExpiresIn > 0 {
		t.ExpiresAt = events.Instant(now.Add(time.Duration(o.ExpiresIn)))
	}
	return Stored{t, hash}
}

func (o Order) validate() error {
	if o.ExpiresIn < 0 {
		return events.Invalidf("expires_in is %s; it must be above zero", o.ExpiresIn)
	}
	return Token{Name: o.Name, Role: o.Role, Domain: o.Domain}.Validate()
}

// Validate checks a token's name, role and domain.
func (t Token) Validate() error {
	var err error
	switch {
	case !slices.Contains(roles, t.Role):
		err = events.Invalidf("role is %.80q; use viewer, planner, device, operator or admin", t.Role)
	case slices.Contains(ownActors, t.Name), strings.ContainsAny(t.Name, ":/"), strings.Trim(t.Name, ".") == "":
		err = events.Invalidf("%q cannot name a token: a name has no ':' or '/', and is none of %s", t.Name, strings.Join(ownActors, ", "))
	case t.Domain != "" && t.Role == Admin:
		err = events.Invalidf("an admin cannot be bound to a domain, since it can make any other token")
	case t.Domain != "":
		err = events.CheckName("domain", t.Domain)
	}
	return cmp.Or(events.CheckName("name", t.Name), err)
}

// Status is "valid", "revoked" or "expired".
func (t Token) Status(now time.Time) string {
	switch {
	case !t.RevokedAt.IsZero():
		return "revoked"
	case !t.ExpiresAt.IsZero() && !now.Before(t.ExpiresAt):
		return "expired"
	}
	return Valid
}

// Valid is the status of a token that lets its holder in.
const Valid = "valid"

// Bearer returns the secret in the value of an Authorization header.
func Bearer(header string) string {
	if scheme, secret, _ := strings.Cut(strings.TrimSpace(header), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(secret)
	}
	return ""
}
