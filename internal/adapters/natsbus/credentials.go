package natsbus

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/events"
)

// The names by which the embedded server tells two kinds of connection from the rest.
const (
	serverConnection = "flextwin"
	workerConnection = "flextwin worker"
	// workerInbox keeps the replies that workers may hear apart from the server's.
	workerInbox = "_WORK"
)

// Credentials is how to get into a NATS server, beside what its URL holds. All may be empty.
type Credentials struct {
	// Token is a flextwin token, for an embedded server.
	Token string
	// File is a NATS credentials file, with a user's JWT and seed.
	File string
	// CA is a file of authorities to trust; Cert and Key are the files of a client's certificate.
	CA, Cert, Key string
}

// Options returns the options that connect to a URL, or to several that are joined by commas.
func (c Credentials) Options(urls string) (options []nats.Option, err error) {
	for address := range strings.SplitSeq(urls, ",") {
		if !strings.Contains(address, "://") {
			address = "nats://" + strings.TrimSpace(address)
		}
		// The client's own message would repeat the URL, password and all.
		if u, err := url.Parse(strings.TrimSpace(address)); err != nil || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return nil, events.Invalidf("the NATS URL cannot be read; write it as nats://USER:PASSWORD@HOST:PORT, with the password percent-encoded")
		}
	}
	if (c.Cert == "") != (c.Key == "") {
		return nil, events.Invalidf("a client certificate for NATS needs both --nats-cert and --nats-key")
	}
	if c.Token != "" {
		options = append(options, nats.Token(c.Token))
	}
	if c.File != "" {
		options = append(options, nats.UserCredentials(c.File))
	}
	if c.CA != "" {
		options = append(options, nats.RootCAs(c.CA))
	}
	if c.Cert != "" {
		options = append(options, nats.ClientCert(c.Cert, c.Key))
	}
	return options, nil
}

// Join connects as a client, which needs no JetStream, and stays connected through restarts.
func Join(address, name string, log zerolog.Logger, options ...nats.Option) (*Bus, error) {
	return dial(address, log, append(options, nats.Name(name)))
}

func connect(address string, options []nats.Option) (*nats.Conn, error) {
	// The default of two seconds is short for a TLS handshake with a busy server.
	conn, err := nats.Connect(address, append(options, nats.Timeout(5*time.Second))...)
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return nil, fmt.Errorf("connect to NATS: %w; an embedded one takes a token in FLEXTWIN_TOKEN, which for the work queue must be an admin's; an outside one --nats-creds or a user in its URL", err)
	case err != nil:
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return conn, nil
}
