package natsbus

import (
	"context"
	"os"
	"path/filepath"
	"time"

	"flextwin/internal/wait"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

// healthCheckEvery is the time between two looks at the embedded JetStream's health.
const healthCheckEvery = time.Second

// KeepAlive starts JetStream again whenever it has failed, until ctx ends. After one write error,
// as on a full disk, a stream would take no more messages for as long as the process lives.
// Connections, and so commands, go on meanwhile.
func (e *Embedded) KeepAlive(ctx context.Context, log zerolog.Logger) {
	config := e.server.JetStreamConfig()
	for failures := 0; wait.Pause(ctx, healthCheckEvery); {
		cause := e.healthProblem(config.StoreDir)
		// A stream that is just being made or deleted looks ill too, but not twice in a row.
		failures++
		if cause == "" {
			failures = 0
		} else if failures%2 == 0 {
			if err := e.restartJetStream(*config); failures == 2 {
				log.Warn().Str("cause", cause).Err(err).Msg("JetStream has failed, and is started again")
			}
		}
	}
}

func (e *Embedded) healthProblem(store string) string {
	own := e.server.GlobalAccount()
	if !own.JetStreamEnabled() {
		return "it has shut itself down"
	}
	// Files that are open can be written to after they have been deleted.
	if folders, _ := os.ReadDir(filepath.Join(store, own.Name, "streams")); len(folders) < own.JetStreamUsage().Streams {
		return "its folder has been deleted"
	}
	return e.server.Healthz(&server.HealthzOptions{}).Error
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
