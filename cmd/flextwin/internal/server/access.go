package server

import (
	"context"
	"crypto/tls"
	"net"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/metrics"
	"flextwin/internal/adapters/natsbus"
)

// Access says who is let in, and how. The zero value has no TLS, and the tokens of the database.
type Access struct {
	// AdminToken is a secret to accept as that of an admin.
	AdminToken string
	// Certificate turns on TLS for HTTP and the embedded NATS.
	Certificate *tls.Certificate
	// Hosts is the names that the server goes by, beside localhost.
	Hosts []string
	// Rate is how many requests a second each token may send; zero is access.DefaultRate.
	Rate int
	// NATS is how to get into an outside NATS.
	NATS natsbus.Credentials
}

func (a Access) tlsConfig() *tls.Config {
	if a.Certificate == nil {
		return nil
	}
	return &tls.Config{Certificates: []tls.Certificate{*a.Certificate}, MinVersion: tls.VersionTLS12}
}

func (a Access) scheme() string {
	if a.Certificate == nil {
		return "http://"
	}
	return "https://"
}

func isLoopback(address string) bool {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	return err == nil && resolved.IP.IsLoopback()
}

// exposed returns an address on which the server listens beyond loopback, or "".
func (c Config) exposed() string {
	for _, address := range []string{c.HTTP, c.NATSListen} {
		// One that is no address at all gets its own error from whoever listens.
		if _, _, err := net.SplitHostPort(address); err == nil && !isLoopback(address) {
			return address
		}
	}
	return ""
}

// startGate reads the tokens, and stops a server without any from being reached by other machines.
func (s *Server) startGate(ctx context.Context) (err error) {
	a := s.config.Access
	s.metrics = metrics.New()
	if s.Gate, err = access.NewGate(ctx, s.Store, a.Rate); err == nil && a.AdminToken != "" {
		err = s.Gate.Adopt(ctx, a.AdminToken)
	}
	if err != nil {
		return err
	}
	if _, err := s.Gate.Authenticate(ctx, a.AdminToken); a.AdminToken != "" && err != nil {
		s.config.Logger.Warn().Msg("the admin token that the server was started with is revoked, and stays so")
	}
	switch address := s.config.exposed(); {
	case address != "" && s.Gate.IsOpen():
		return events.Invalidf("%s is not a loopback address, and there are no tokens: anyone who reached it could change the network. "+
			"Set FLEXTWIN_ADMIN_TOKEN to a secret from `openssl rand -hex 32`, or serve on 127.0.0.1 and run `flextwin token create NAME --role admin` first", address)
	case address != "" && a.Certificate == nil:
		s.config.Logger.Warn().Str("address", address).Msg("without --tls-cert, tokens cross the network in the clear")
	}
	s.background(s.Gate.Run)
	return nil
}

func (s *Server) natsGuard() natsbus.Guard {
	return natsbus.Guard{Gate: s.Gate, TLS: s.config.Access.tlsConfig()}
}

func (s *Server) natsDoor() natsbus.Door {
	return natsbus.Door{Gate: s.Gate, Embedded: s.config.NATS == "", Submit: s.metrics.Submitter(s.Engine.Submit), TurnedAway: s.metrics.TurnedAway}
}
