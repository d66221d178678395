package main

import (
	"context"
	"net/http"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/adapters/natsbus"
)

// natsCredentialFlags say how to get into an outside NATS.
func natsCredentialFlags(flags *pflag.FlagSet, c *natsbus.Credentials) {
	flags.StringVar(&c.File, "nats-creds", "", "a credentials `file` for an outside NATS (FLEXTWIN_NATS_CREDS)")
	flags.StringVar(&c.CA, "nats-ca", "", "a PEM `file` of the authorities to trust for an outside NATS (FLEXTWIN_NATS_CA)")
	flags.StringVar(&c.Cert, "nats-cert", "", "the `file` of a client certificate for an outside NATS")
	flags.StringVar(&c.Key, "nats-key", "", "the `file` of the key of --nats-cert")
	for _, name := range []string{"nats-creds", "nats-ca", "nats-cert", "nats-key"} {
		takeSettings(flags, name)
	}
}

// natsClient is the flags of a command that talks to the server's NATS.
type natsClient struct {
	*app
	url         string
	credentials natsbus.Credentials
}

func (a *app) natsFlags(flags *pflag.FlagSet) *natsClient {
	n := &natsClient{app: a}
	flags.StringVar(&n.url, "nats", "", "the `URL` of the server's NATS (FLEXTWIN_NATS; default: its embedded one)")
	takeSettings(flags, "nats")
	natsCredentialFlags(flags, &n.credentials)
	return n
}

// reach returns the NATS that a flag or a setting names, or else the server's embedded one, and the options that get into it.
func (n *natsClient) reach(ctx context.Context) (address string, options []nats.Option, err error) {
	address, err = n.secretURL("nats", n.url)
	if address == "" && err == nil {
		var info httpapi.Info
		if err = n.client.Call(ctx, http.MethodGet, "/v1/server", nil, nil, &info); err == nil && info.NATS == "" {
			err = events.Invalidf("the server has no embedded NATS; name the outside one with --nats")
		}
		address = info.NATS
	}
	if err != nil {
		return "", nil, err
	}
	c := n.credentials
	// With credentials of its own it is an outside NATS, which has no business seeing the token.
	if c.File == "" && c.Cert == "" && !strings.Contains(address, "@") {
		c.Token = n.client.Token
	}
	if c.CA == "" && strings.HasPrefix(address, "tls://") {
		c.CA = n.access.ca
	}
	options, err = c.Options(address)
	return address, options, err
}

// join connects a command that stays until it is stopped.
func (n *natsClient) join(ctx context.Context, name string) (*natsbus.Bus, error) {
	address, options, err := n.reach(ctx)
	if err != nil {
		return nil, err
	}
	return natsbus.Join(address, name, n.logger(zerolog.InfoLevel), options...)
}

func (n *natsClient) openQueue(ctx context.Context, log zerolog.Logger) (*natsbus.Queue, error) {
	address, options, err := n.reach(ctx)
	if err != nil {
		return nil, err
	}
	return natsbus.OpenQueue(ctx, address, log, options...)
}
