package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/adapters/natsbus"
)

// clientFlags is the global flags that say how to get into a server, beside --token.
type clientFlags struct{ tokenFile, ca string }

func (f *clientFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.tokenFile, "token-file", "", "a `file` that holds the token (FLEXTWIN_TOKEN_FILE)")
	flags.StringVar(&f.ca, "ca", os.Getenv("FLEXTWIN_CA"), "a PEM `file` of the authorities to trust for the server's TLS (FLEXTWIN_CA)")
}

// apply reads the environment here and not as the flags' defaults, which help would print.
func (f *clientFlags) apply(c *client.Client) (err error) {
	if c.Token == "" {
		c.Token, err = readSecret(f.tokenFile, "FLEXTWIN_TOKEN")
	}
	if f.ca != "" && err == nil {
		c.HTTP, err = client.Trusting(f.ca)
	}
	return err
}

// natsFlags is the flags that say how to get into an outside NATS.
type natsFlags struct{ natsbus.Credentials }

func (f *natsFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.File, "nats-creds", os.Getenv("FLEXTWIN_NATS_CREDS"), "a credentials `file` for an outside NATS (FLEXTWIN_NATS_CREDS)")
	flags.StringVar(&f.CA, "nats-ca", os.Getenv("FLEXTWIN_NATS_CA"), "a PEM `file` of the authorities to trust for an outside NATS (FLEXTWIN_NATS_CA)")
	flags.StringVar(&f.Cert, "nats-cert", "", "the `file` of a client certificate for an outside NATS")
	flags.StringVar(&f.Key, "nats-key", "", "the `file` of its key")
}

// reachNATS returns the NATS that a flag or the environment names, or else the server's embedded
// one, and the options that get into it.
func (a *app) reachNATS(ctx context.Context, address string, f natsFlags) (_ string, options []nats.Option, err error) {
	if address == "" {
		address, err = readSecret("", "FLEXTWIN_NATS")
	}
	if address == "" && err == nil {
		var info httpapi.Info
		if err = a.client.Get(ctx, "/v1/server", nil, &info); err == nil && info.NATS == "" {
			err = events.Invalidf("the server has no embedded NATS; name the outside one with --nats")
		}
		address = info.NATS
	}
	if err != nil {
		return "", nil, err
	}
	// With credentials of its own it is an outside NATS, which has no business seeing the token.
	if f.File == "" && f.Cert == "" && !strings.Contains(address, "@") {
		f.Token = a.client.Token
	}
	if f.CA == "" && strings.HasPrefix(address, "tls://") {
		f.CA = a.access.ca
	}
	options, err = f.Options(address)
	return address, options, err
}

// accessFlags is the flags that say whom a server lets in.
type accessFlags struct {
	server.Access
	nats                      natsFlags
	adminTokenFile, cert, key string
}

func (f *accessFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.adminTokenFile, "admin-token-file", "", "a `file` with a secret to accept as an admin's token (or FLEXTWIN_ADMIN_TOKEN)")
	flags.StringVar(&f.cert, "tls-cert", "", "the PEM `file` of a certificate for HTTP and the embedded NATS")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `file` of its key")
	flags.StringSliceVar(&f.Hosts, "allow-host", nil, "a host `name` by which clients reach the server, beside localhost")
	flags.IntVar(&f.Rate, "rate-limit", access.DefaultRate, "the most `requests` a second from one token")
	f.nats.register(flags)
}

// apply also reads the URLs of outside servers from the environment, as they may hold passwords.
func (f *accessFlags) apply(c *server.Config) (err error) {
	c.Access = f.Access
	c.Access.NATS = f.nats.Credentials
	switch {
	case f.Rate < 1:
		return events.Invalidf("--rate-limit is %d; it must be above zero", f.Rate)
	case (f.cert == "") != (f.key == ""):
		return events.Invalidf("TLS needs both --tls-cert and --tls-key")
	case f.cert != "":
		certificate, err := tls.LoadX509KeyPair(f.cert, f.key)
		if err != nil {
			return events.Invalidf("--tls-cert and --tls-key: %v", err)
		}
		c.Access.Certificate = &certificate
	}
	if c.Access.AdminToken, err = readSecret(f.adminTokenFile, "FLEXTWIN_ADMIN_TOKEN"); err != nil {
		return err
	}
	return outsideURLs(c)
}

func outsideURLs(c *server.Config) error {
	postgres, err := readSecret("", "FLEXTWIN_POSTGRES")
	bus, busErr := readSecret("", "FLEXTWIN_NATS")
	c.Postgres, c.NATS = cmp.Or(c.Postgres, postgres), cmp.Or(c.NATS, bus)
	return cmp.Or(err, busErr)
}
