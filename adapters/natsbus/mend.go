package natsbus

import (
	"context"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

// mendEvery is the time between two looks at the embedded JetStream's health.
const mendEvery = 2 * time.Second

// KeepAlive starts JetStream again whenever it has failed, until ctx ends. After one write error,
// as on a full disk, a stream would take no more messages for as long as the process lives.
// Connections, and so commands, go on meanwhile.
func (e *Embedded) KeepAlive(ctx context.Context, log zerolog.Logger) {
	config := e.server.JetStreamConfig()
	ticker := time.NewTicker(mendEvery)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		health := e.server.Healthz(&server.HealthzOptions{})
		if health.Error == "" && e.server.GlobalAccount().JetStreamEnabled() {
			failing = false
			continue
		}
		if err := e.restartJetStream(*config); !failing {
			log.Warn().Str("cause", health.Error).Err(err).Msg("JetStream has failed, and is started again")
		}
		failing = true
	}
}

func (e *Embedded) restartJetStream(config server.JetStreamConfig) error {
	if err := e.server.ShutdownJetStream(); err != nil {
		return err
	}
	config.StoreDir = filepath.Dir(config.StoreDir) // the server adds the last part again
	if err := e.server.EnableJetStream(&config); err != nil {
		return err
	}
	// A server with clients in other accounts does not do this by itself.
	if own := e.server.GlobalAccount(); !own.JetStreamEnabled() {
		return own.EnableJetStream(nil, nil)
	}
	return nil
}
