package main

import (
	"crypto/tls"

	"github.com/spf13/cobra"

	"github.com/spf13/pflag"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/access"
)

// clientFlags is the global flags that say how to get into a server, beside --token.
type clientFlags struct{ tokenFile, ca string }

func (f *clientFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.tokenFile, "token-file", "", "a `file` that holds the token (FLEXTWIN_TOKEN_FILE)")
	flags.StringVar(&f.ca, "ca", "", "a PEM `file` of the authorities to trust for the server's TLS (FLEXTWIN_CA)")
}

// apply reads the environment here and not as the flags' defaults, which help would print.
func (f *clientFlags) apply(c *client.Client, token source) (err error) {
	if c.Token == "" && (token != fromFlag || f.tokenFile != "") {
		c.Token, err = readSecret(f.tokenFile, "FLEXTWIN_TOKEN")
	}
	if f.ca != "" && err == nil {
		c.HTTP, err = trusting(f.ca)
	}
	return err
}

// accessFlags is the flags that say whom a server lets in.
type accessFlags struct {
	server.Access
	adminTokenFile, cert, key string
}

func (f *accessFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.adminTokenFile, "admin-token-file", "", "a `file` with a secret to accept as an admin's token (or FLEXTWIN_ADMIN_TOKEN)")
	flags.StringVar(&f.cert, "tls-cert", "", "the PEM `file` of a certificate for HTTP and the embedded NATS")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `file` of the key of --tls-cert")
	flags.StringSliceVar(&f.Hosts, "allow-host", nil, "a host `name` by which clients reach the server, beside localhost")
	flags.IntVar(&f.Rate, "rate-limit", access.DefaultRate, "the most `requests` a second from one token")
	aboveZero(cmd, "rate-limit")
	natsCredentialFlags(flags, &f.NATS)
}

func (f *accessFlags) apply(c *server.Config) (err error) {
	c.Access = f.Access
	switch {
	case (f.cert == "") != (f.key == ""):
		return events.Invalidf("TLS needs both --tls-cert and --tls-key")
	case f.cert != "":
		certificate, err := tls.LoadX509KeyPair(f.cert, f.key)
		if err != nil {
			return events.Invalidf("--tls-cert and --tls-key: %v", err)
		}
		c.Access.Certificate = &certificate
	}
	c.Access.AdminToken, err = readSecret(f.adminTokenFile, "FLEXTWIN_ADMIN_TOKEN")
	return err
}

// outsideURLs reads those of outside servers from the environment.
func (a *app) outsideURLs(c *server.Config) (err error) {
	if c.Postgres, err = a.secretURL("postgres", c.Postgres); err == nil {
		c.NATS, err = a.secretURL("nats", c.NATS)
	}
	return err
}
