package natsbus

import (
	"cmp"
	"context"
	"crypto/subtle"
	"math"
	"sync"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"flextwin/internal/adapters/access"
)

// authenticator authenticates the connections to the embedded server, and ends them with their tokens.
type authenticator struct {
	gate *access.Gate
	log  zerolog.Logger
	// pass is the token of this process's own connections. It never leaves the process.
	pass   string
	server *server.Server

	mu      sync.Mutex
	watched map[*access.Caller]bool
}

// Check implements server.Authentication.
func (d *authenticator) Check(client server.ClientAuthentication) bool {
	options := client.GetOpts()
	if subtle.ConstantTimeCompare([]byte(options.Token), []byte(d.pass)) == 1 {
		client.RegisterUser(&server.User{Username: "server"})
		return true
	}
	// Some clients can only give a user and a password.
	caller, err := d.gate.Authenticate(context.Background(), cmp.Or(options.Token, options.Password))
	var user *server.User
	if err == nil {
		user, err = d.user(caller, options.Name)
	}
	if err != nil {
		d.log.Warn().Err(err).Stringer("remote", client.RemoteAddress()).Msg("a NATS client was turned away")
		return false
	}
	// The server finds a user's connections by the first of these that is set.
	options.Nkey, options.JWT = "", ""
	client.RegisterUser(user)
	return caller.Life().Err() == nil // it may have ended before this connection could be found
}

// user places a connection by its caller and by the name that it gives itself.
func (d *authenticator) user(c *access.Caller, connection string) (*server.User, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	user := &server.User{Username: c.Name()}
	if c.Token != nil {
		user.Username = c.Token.ID
	}
	if !d.watched[c] {
		d.watched[c] = true
		context.AfterFunc(c.Life(), func() { d.disconnect(c, user.Username) })
	}
	switch {
	case c.Token == nil && connection == serverConnection: // another server, which shares this NATS
	case c.Token == nil:
		user.Permissions = anyonePermissions
	case connection == workerConnection:
		user.Permissions = workerPermissions
		return user, c.May(access.ActAsWorker)
	default:
		account, isNew := d.server.LookupOrRegisterAccount("token-" + c.Token.ID)
		user.Account, user.Permissions = account, holderPermissions(c)
		if isNew {
			return user, link(account, d.server.GlobalAccount(), c)
		}
	}
	return user, nil
}

func (d *authenticator) disconnect(c *access.Caller, user string) {
	d.mu.Lock()
	delete(d.watched, c)
	d.mu.Unlock()
	open, err := d.server.Connz(&server.ConnzOptions{User: user, Limit: math.MaxInt32})
	if err != nil {
		d.log.Error().Err(err).Str("actor", c.Name()).Msg("NATS connections were not closed")
		return
	}
	for _, conn := range open.Conns {
		_ = d.server.DisconnectClientByID(conn.Cid) // it has gone by itself
	}
}
