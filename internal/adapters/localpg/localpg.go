// Package localpg runs a private Postgres, from installed binaries, as a child
// of this process. Its folder holds:
//
//	lock          held by the process that uses the folder
//	postgres.log  the log of this run; postgres.log.old is that of the last
//	cluster/      Postgres's data directory, with its socket
//
// The server trusts whoever reaches the socket. It does not listen on TCP, and
// only the owner of cluster/ and root can enter it.
package localpg

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/rs/zerolog"
)

const (
	pollEvery = 10 * time.Millisecond
	// stopGrace is the time that a shutdown's checkpoint may take.
	stopGrace = time.Minute
)

// settings go on the command line, so that a folder made by an older flextwin
// gets today's.
var settings = []string{
	"listen_addresses=",
	"port=" + port,
	"unix_socket_directories=" + socketDir,
	"unix_socket_permissions=0700",
	"fsync=on",
	"synchronous_commit=on",
	"jit=off", // compiling costs more than it saves on plain scans
	"max_connections=200",
	"shared_buffers=256MB",
	"max_wal_size=2GB", // a bulk append should not force checkpoint after checkpoint
	"log_checkpoints=off",
	"logging_collector=off", // Red Hat turns it on, which hides why a start failed
	"timezone=UTC",
	"log_timezone=UTC",
}

// Server is a running Postgres.
type Server struct {
	folder     *folder
	socket     socket
	postmaster *child
	stop       func() error
}

// Start runs Postgres on dir, which it creates and initialises if need be, and
// returns once the server accepts connections. It fails if another Server uses
// dir. The context bounds the start only: the server runs until Stop.
func Start(ctx context.Context, dir string, log zerolog.Logger) (*Server, error) {
	f, err := lockFolder(dir)
	if err != nil {
		return nil, fmt.Errorf("start Postgres: %w", err)
	}
	s := &Server{folder: f}
	s.stop = sync.OnceValue(s.shutDown)
	if err := s.start(ctx, log); err != nil {
		if s.postmaster != nil {
			s.postmaster.stop(syscall.SIGQUIT, stopGrace)
		}
		s.release()
		return nil, fmt.Errorf("start Postgres in %s: %w", f.path, err)
	}
	return s, nil
}

// URL returns the address of a database on the server, for pgx or psql.
func (s *Server) URL() string { return s.socket.url() }

// Stop closes all connections, shuts Postgres down cleanly and frees the folder.
// If Postgres did not end cleanly, now or earlier, the error has the end of its
// log. Further calls return the same result.
func (s *Server) Stop() error { return s.stop() }

func (s *Server) start(ctx context.Context, log zerolog.Logger) error {
	f := s.folder
	major, err := f.major()
	if err != nil {
		return err
	}
	bin, err := findInstallation(ctx, major)
	if err != nil {
		return err
	}
	owner, err := accountFor(f.cluster())
	if err != nil {
		return err
	}
	if major == anyMajor && s.postmaster != nil {
		return fmt.Errorf("%s has gone", f.cluster())
	} else if major == anyMajor {
		log.Info().Str("dir", f.path).Msg("creating the Postgres database")
		if err := f.initialise(ctx, bin, owner); err != nil {
			return err
		}
	}
	if s.socket == (socket{}) {
		if s.socket, err = findSocket(f.cluster()); err != nil {
			return err
		}
	}
	cluster, err := claimCluster(ctx, f.cluster(), s.socket, log)
	if err != nil {
		return err
	}
	defer cluster.Close()
	output, err := f.newLog()
	if err != nil {
		return err
	}
	defer output.Close()

	var args []string
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	cmd := command(filepath.Join(bin.dir, "postgres"), owner, cluster, args...)
	cmd.Stdout, cmd.Stderr = output, output
	postmaster, err := spawn(cmd, syscall.SIGINT)
	if err != nil {
		return err
	}
	s.postmaster = postmaster
	if err := s.awaitReady(ctx); err != nil {
		return err
	}
	log.Info().Int("version", bin.major).Str("url", s.URL()).Msg("Postgres is ready")
	return nil
}

// awaitReady has no time limit of its own, because recovery after a crash takes
// as long as it takes.
func (s *Server) awaitReady(ctx context.Context) error {
	for {
		if p := readPIDFile(s.folder.cluster()); p.ready && p.pid == s.postmaster.pid() {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.postmaster.done:
			return s.failure("it ended before it was ready")
		case <-time.After(pollEvery):
		}
	}
}

func (s *Server) shutDown() error {
	defer s.release()
	// SIGINT is Postgres's fast shutdown: it does not wait for clients to leave.
	s.postmaster.stop(syscall.SIGINT, stopGrace)
	if s.postmaster.err != nil {
		return s.failure("Postgres did not stop cleanly")
	}
	return nil
}

func (s *Server) release() {
	s.socket.removeShortcut()
	s.folder.unlock()
}

// failure describes a postmaster that has ended.
func (s *Server) failure(what string) error {
	tail, err := tailOf(s.folder.log())
	if err != nil {
		tail = err.Error()
	}
	return fmt.Errorf("%s (%s); %s ends:\n%s", what, s.postmaster.cmd.ProcessState, s.folder.log(), tail)
}
