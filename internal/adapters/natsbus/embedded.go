package natsbus

import (
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/access"
)

// Embedded is a NATS server with JetStream inside this process.
type Embedded struct {
	server *server.Server
	pass   string
}

// Guard is what keeps strangers out of an embedded server.
type Guard struct {
	Gate *access.Gate
	// TLS is nil for plain connections.
	TLS *tls.Config
}

// maxMessageBytes is the largest message on a guarded server. Its clients cannot reach JetStream,
// and so cannot send or fetch parcels.
const maxMessageBytes = 32 << 20

// Embed starts a server that stores under dir and listens on addr, where port 0 is any free one. It
// lets in whom the gate does, and without a gate anyone, as a NATS server does out of the box.
func (g Guard) Embed(dir, addr string, log zerolog.Logger) (*Embedded, error) {
	host, portText, err := net.SplitHostPort(addr)
	port, badPort := strconv.Atoi(portText)
	if err != nil || badPort != nil {
		return nil, events.Invalidf("%q is no address for NATS; write it as 127.0.0.1:4222", addr)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	options := &server.Options{
		ServerName: "flextwin", Host: host, Port: port, NoSigs: true,
		JetStream: true, StoreDir: dir, DisableJetStreamBanner: true,
		// Most subjects here are replies, each used once, and every token's account would cache its own.
		NoSublistCache: true,
	}
	door := &authenticator{gate: g.Gate, log: log, pass: rand.Text(), watched: map[*access.Caller]bool{}}
	if g.Gate != nil {
		options.CustomClientAuthentication, options.MaxPayload, options.MaxPending = door, maxMessageBytes, 4*maxMessageBytes
		options.TLSConfig, options.TLSTimeout, options.AuthTimeout = g.TLS, 5, 10
	}
	s, err := server.NewServer(options)
	if err == nil {
		door.server, err = s, export(s.GlobalAccount())
	}
	if err != nil {
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	logger := &serverLogger{log: log.With().Str("part", "nats").Logger()}
	s.SetLogger(logger, false, false)
	s.Start()
	for deadline := time.Now().Add(time.Minute); !s.ReadyForConnections(50 * time.Millisecond); {
		if fatal := logger.fatal.Load(); fatal != nil || time.Now().After(deadline) {
			s.Shutdown()
			if fatal == nil {
				return nil, errors.New("start NATS: it was not ready within a minute")
			}
			return nil, fmt.Errorf("start NATS: %s", *fatal)
		}
	}
	return &Embedded{s, door.pass}, nil
}

// URL is where other programs reach the server.
func (e *Embedded) URL() string { return e.server.ClientURL() }

// InProcess is the option that connects without a socket, and with every right.
func (e *Embedded) InProcess() nats.Option {
	return func(o *nats.Options) error {
		o.InProcessServer, o.Token, o.Servers = e.server, e.pass, nil // a tls:// URL would ask for TLS
		return nil
	}
}

// Stop shuts the server down, and waits until its files are written.
func (e *Embedded) Stop() {
	e.server.Shutdown()
	e.server.WaitForShutdown()
}

// serverLogger passes the server's log on to zerolog, and keeps a fatal error from exiting.
type serverLogger struct {
	log   zerolog.Logger
	fatal atomic.Pointer[string]
}

func (l *serverLogger) Noticef(format string, v ...any) { l.log.Debug().Msgf(format, v...) }
func (l *serverLogger) Debugf(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *serverLogger) Tracef(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *serverLogger) Errorf(format string, v ...any)  { l.log.Error().Msgf(format, v...) }

func (l *serverLogger) Warnf(format string, v ...any) {
	if !strings.HasPrefix(format, "Maximum payloads over") { // maxMessageBytes is no operator's doing
		l.log.Warn().Msgf(format, v...)
	}
}

func (l *serverLogger) Fatalf(format string, v ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, v...)))
	l.log.Error().Msgf(format, v...)
}
