package access

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"flextwin/events"
	"flextwin/internal/wait"
)

const (
	// DefaultRate is how many requests a second one token may send. No writer commits so many.
	DefaultRate = 100_000
	// refreshPause bounds how long a token still works after another server has revoked it.
	refreshPause = 500 * time.Millisecond
	// lookupsPerSecond bounds the reads of the database that unknown tokens can cause.
	lookupsPerSecond = 20
	refreshTimeout   = 2 * time.Second
)

// Gate tells who a caller is. It keeps all tokens in memory, so a request costs one hash.
type Gate struct {
	store     Store
	perSecond int
	lookups   *rate.Limiter
	// refreshing keeps an older list from replacing a newer one.
	refreshing sync.Mutex
	known      atomic.Pointer[roster]
}

// roster is the callers as of one reading of the store.
type roster struct {
	// anyone is nil once there has been a token.
	anyone *Caller
	byHash map[events.Hash]*Caller
	byID   map[string]*Caller
	// ended says of the other tokens why they are no longer valid.
	ended map[events.Hash]string
}

// NewGate reads the tokens. Each may send perSecond requests a second; zero is DefaultRate.
func NewGate(ctx context.Context, store Store, perSecond int) (*Gate, error) {
	g := &Gate{store: store, perSecond: cmp.Or(perSecond, DefaultRate), lookups: rate.NewLimiter(lookupsPerSecond, lookupsPerSecond)}
	g.known.Store(&roster{anyone: newCaller(nil, g.perSecond)})
	return g, g.Refresh(ctx)
}

// Run keeps up with the other servers until ctx ends. While the store cannot be read, the last
// list stands: nobody can revoke a token then, and metrics are needed most.
func (g *Gate) Run(ctx context.Context) {
	for wait.Pause(ctx, refreshPause) {
		_ = g.Refresh(ctx) // readiness tells of a database that is away
	}
}

// Refresh reads the tokens again, and ends the callers that are no longer let in.
func (g *Gate) Refresh(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	g.refreshing.Lock()
	defer g.refreshing.Unlock()
	tokens, err := g.store.Tokens(ctx)
	if err != nil || len(tokens) == 0 {
		return err
	}
	before, now := g.known.Load(), time.Now()
	next := &roster{byHash: map[events.Hash]*Caller{}, byID: map[string]*Caller{}, ended: map[events.Hash]string{}}
	for _, t := range tokens {
		if status := t.Status(now); status != Valid {
			next.ended[t.Hash] = status
			continue
		}
		c := before.byHash[t.Hash]
		if c == nil {
			c = newCaller(&t.Token, g.perSecond)
		}
		next.byHash[t.Hash], next.byID[t.ID] = c, c
	}
	g.known.Store(next)
	for hash, c := range before.byHash {
		if next.byHash[hash] == nil {
			c.end()
		}
	}
	if before.anyone != nil {
		before.anyone.end()
	}
	return nil
}

// IsOpen reports whether there has never been a token, so that anyone is let in.
func (g *Gate) IsOpen() bool { return g.known.Load().anyone != nil }

// Authenticate returns the holder of a secret, which is empty if none was given.
func (g *Gate) Authenticate(ctx context.Context, secret string) (*Caller, error) {
	r, hash := g.known.Load(), hashOf(secret)
	if secret != "" && r.byHash[hash] == nil && r.ended[hash] == "" && g.lookups.Allow() {
		_ = g.Refresh(ctx) // another server may have made it just now; failing that, it is unknown
		r = g.known.Load()
	}
	switch {
	case r.anyone != nil:
		return r.anyone, nil
	case secret == "":
		return nil, unauthenticatedf("this server needs a token; give one with FLEXTWIN_TOKEN, or as `Authorization: Bearer TOKEN`")
	case r.ended[hash] != "":
		return nil, unauthenticatedf("the token is %s; an admin can make another with `flextwin token create`", r.ended[hash])
	case r.byHash[hash] == nil:
		return nil, unauthenticatedf("the token is not one of this server's")
	}
	return r.byHash[hash].unlessExpired()
}

// Holder returns the holder of a token who has shown its secret earlier, on the same connection.
func (g *Gate) Holder(id string) (*Caller, error) {
	if c := g.known.Load().byID[id]; c != nil {
		return c.unlessExpired()
	}
	return nil, unauthenticatedf("the token is revoked or expired")
}

// unlessExpired does not wait for a refresh, which needs the database.
func (c *Caller) unlessExpired() (*Caller, error) {
	if c.Token.Status(time.Now()) != Valid {
		c.end()
		return nil, unauthenticatedf("the token is expired; an admin can make another with `flextwin token create`")
	}
	return c, nil
}
