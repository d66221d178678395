package localpg

import (
	"context"
	"syscall"
	"time"

	"github.com/rs/zerolog"

	"flextwin/internal/wait"
)

// revivePause is the time between two tries to start a Postgres that has ended.
const revivePause = time.Second

// KeepAlive starts Postgres again, at the same URL, whenever it ends, until ctx ends. It goes on
// trying, because a cause such as a full disk may pass. No other method may be called meanwhile.
func (s *Server) KeepAlive(ctx context.Context, log zerolog.Logger) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.postmaster.done:
		}
		log.Error().Err(s.failure("Postgres has ended")).Msg("starting it again")
		for told := false; ; told = true {
			err := s.start(ctx, log)
			if err == nil {
				break
			}
			s.postmaster.stop(syscall.SIGQUIT, stopGrace)
			if !told && ctx.Err() == nil {
				log.Error().Err(err).Msg("Postgres does not start; trying on")
			}
			if !wait.Pause(ctx, revivePause) {
				return
			}
		}
	}
}
