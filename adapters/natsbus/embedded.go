package natsbus

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/events"
)

// Embedded is a NATS server with JetStream inside this process.
type Embedded struct{ server *server.Server }

// Embed starts a server that stores under dir and listens on addr. Port 0 is any free one.
func Embed(dir, addr string, log zerolog.Logger) (*Embedded, error) {
	host, portText, err := net.SplitHostPort(addr)
	port, badPort := strconv.Atoi(portText)
	if err != nil || badPort != nil {
		return nil, events.Invalidf("%q is no address for NATS; write it as 127.0.0.1:4222", addr)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	s, err := server.NewServer(&server.Options{
		ServerName: "flextwin", Host: host, Port: port, NoSigs: true,
		JetStream: true, StoreDir: dir, DisableJetStreamBanner: true,
	})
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
	return &Embedded{s}, nil
}

// URL is where other programs reach the server.
func (e *Embedded) URL() string { return e.server.ClientURL() }

// InProcess is the option that connects without a socket.
func (e *Embedded) InProcess() nats.Option { return nats.InProcessServer(e.server) }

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
func (l *serverLogger) Warnf(format string, v ...any)   { l.log.Warn().Msgf(format, v...) }
func (l *serverLogger) Errorf(format string, v ...any)  { l.log.Error().Msgf(format, v...) }

func (l *serverLogger) Fatalf(format string, v ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, v...)))
	l.log.Error().Msgf(format, v...)
}
