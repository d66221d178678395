package localpg

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/rs/zerolog"
)

const pidFileName = "postmaster.pid"

// claimCluster opens and locks the cluster, after ending whatever a killed run
// has left of its Postgres.
//
// Every Postgres process inherits the descriptor, and with it the lock. So the
// lock tells for certain whether any is alive, where a process id cannot: that
// may belong to a zombie, or to a stranger by now.
func claimCluster(ctx context.Context, path string, sock socket, log zerolog.Logger) (*os.File, error) {
	cluster, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err = awaitLock(ctx, cluster, sock, log); err == nil {
		err = removeStaleFiles(path)
	}
	if err != nil {
		cluster.Close()
		return nil, err
	}
	return cluster, nil
}

func awaitLock(ctx context.Context, cluster *os.File, sock socket, log zerolog.Logger) error {
	giveUp := time.After(stopGrace)
	signalled := false
	for {
		if locked, err := tryLock(cluster); locked || err != nil {
			return err
		}
		// Only this cluster's postmaster can both be named in its pid file and
		// listen on its socket.
		if pid := readPIDFile(cluster.Name()).pid; !signalled && pid > 0 && pid == listenerPID(sock) {
			log.Warn().Int("pid", pid).Msg("stopping the Postgres that an earlier run left behind")
			signalled = syscall.Kill(pid, syscall.SIGINT) == nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-giveUp:
			return fmt.Errorf("processes of an earlier Postgres still use %s and do not stop: end them and try again", cluster.Name())
		case <-time.After(pollEvery):
		}
	}
}

// removeStaleFiles needs the cluster's lock. A Postgres that someone started by
// hand does not hold that lock, but it has its socket elsewhere: its pid file
// stays, and Postgres itself then refuses to run twice.
func removeStaleFiles(cluster string) error {
	if p := readPIDFile(cluster); p.pid != 0 && p.socketDir != socketDir {
		return nil
	}
	for _, name := range []string{pidFileName, socketName + ".lock"} {
		if err := os.Remove(filepath.Join(cluster, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

// listenerPID asks the kernel who listens on the socket. It is 0 if nobody does.
func listenerPID(sock socket) (pid int) {
	conn, err := net.DialTimeout("unix", sock.path(), time.Second)
	if err != nil {
		return 0
	}
	defer conn.Close()
	if raw, err := conn.(*net.UnixConn).SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { pid = peerPID(int(fd)) })
	}
	return pid
}

// pidFile is what a postmaster says of itself. It writes the file line by line
// as it starts; what is not there yet is zero.
type pidFile struct {
	pid       int
	socketDir string
	ready     bool
}

func readPIDFile(cluster string) pidFile {
	const pidLine, socketLine, statusLine = 0, 4, 7
	text, _ := os.ReadFile(filepath.Join(cluster, pidFileName))
	var lines [statusLine + 1]string
	copy(lines[:], strings.Split(string(text), "\n"))
	pid, _ := strconv.Atoi(lines[pidLine])
	return pidFile{pid: pid, socketDir: lines[socketLine], ready: strings.TrimSpace(lines[statusLine]) == "ready"}
}
