package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

func TestStartsAgainAfterTheParentIsKilled(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(tempDir(t), strings.Repeat("long", 30))
	p := startParent(t, os.Args[0], dir, nil)
	writeRow(t, p.url)
	shortcut := connect(t, p.url).Config().Host
	check(t, p.Process.Kill())
	_ = p.Wait()

	wantRow(t, start(t, dir).URL())
	if _, err := os.Lstat(shortcut); err == nil {
		t.Errorf("%s was left behind", shortcut)
	}
}

func TestPostgresEndsWithItsParent(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux signals a parent's death")
	}
	t.Parallel()
	dir := tempDir(t)
	check(t, startParent(t, os.Args[0], dir, nil).Process.Kill())

	cluster, err := os.Open(clusterIn(dir))
	check(t, err)
	defer cluster.Close()
	// With no socket to ask, this only waits.
	check(t, awaitLock(t.Context(), cluster, socket{dir: dir}, zerolog.Nop()))
}

func TestPostgresOutlivesTheThreadThatStartedIt(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	var s *Server
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so the thread ends with the goroutine
		var err error
		s, err = Start(t.Context(), dir, zerolog.Nop())
		started <- err
	}()
	check(t, <-started)
	defer func() { check(t, s.Stop()) }()
	writeRow(t, s.URL())
	wantRow(t, s.URL())
}

func TestLeftOverPostmasterIsStopped(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	orphan := start(t, dir)
	writeRow(t, orphan.URL())
	orphan.folder.unlock() // as a parent's death leaves things on macOS

	wantRow(t, start(t, dir).URL())
	<-orphan.postmaster.done
	check(t, orphan.postmaster.err)
}

func TestCrashIsReportedAndStalePIDFileHarmsNobody(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	s := start(t, dir)
	writeRow(t, s.URL())
	check(t, s.postmaster.cmd.Process.Kill())
	<-s.postmaster.done
	wantError(t, s.Stop(), "killed", "postgres.log")

	// The dead postmaster's id has gone to another process of the same user.
	owner, err := accountFor(clusterIn(dir))
	check(t, err)
	stranger := exec.Command("sleep", "600")
	if owner != nil {
		stranger.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.uid, Gid: owner.gid}}
	}
	check(t, stranger.Start())
	for _, name := range []string{pidFileName, socketName + ".lock"} {
		path := filepath.Join(clusterIn(dir), name)
		text, err := os.ReadFile(path)
		check(t, err)
		_, rest, _ := strings.Cut(string(text), "\n")
		check(t, os.WriteFile(path, fmt.Appendf(nil, "%d\n%s", stranger.Process.Pid, rest), 0o600))
	}
	defer func() {
		check(t, stranger.Process.Kill())
		wantError(t, stranger.Wait(), "killed") // by that line, not by an earlier signal
	}()
	s = start(t, dir)
	wantRow(t, s.URL())
	check(t, s.Stop())

	// A power cut can leave the file empty.
	check(t, os.WriteFile(filepath.Join(clusterIn(dir), pidFileName), nil, 0o600))
	wantRow(t, start(t, dir).URL())
}

func TestPostgresStartedByHandIsLeftAlone(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	s := start(t, dir)
	check(t, s.Stop())
	owner, err := accountFor(clusterIn(dir))
	check(t, err)
	cluster, err := os.Open(clusterIn(dir))
	check(t, err)
	defer cluster.Close()
	sock := socket{dir: tempDir(t)}
	check(t, owner.give(sock.dir))
	cmd := command(s.postmaster.cmd.Path, owner, cluster, "-h", "", "-k", sock.dir)
	postmaster, err := spawn(cmd, syscall.SIGINT)
	check(t, err)
	defer postmaster.stop(syscall.SIGINT, stopGrace)
	check(t, (&Server{folder: s.folder, postmaster: postmaster}).awaitReady(t.Context()))

	startFails(t, dir, "already exists")
	writeRow(t, sock.url())
}

func TestInterruptedInitdbDoesNotBlockTheNextStart(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	halfMade := func() []string {
		found, _ := filepath.Glob(filepath.Join(dir, stagingPrefix+"*", "PG_VERSION"))
		return found
	}
	awaitInitdb := func(ctx context.Context) {
		for len(halfMade()) == 0 && ctx.Err() == nil {
			time.Sleep(time.Millisecond) // initdb gives no signal of its progress
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		awaitInitdb(ctx)
		cancel()
	}()
	if _, err := Start(ctx, dir, zerolog.Nop()); !errors.Is(err, context.Canceled) {
		t.Fatalf("got error %v, want a cancelled start", err)
	}

	killed := exec.Command(os.Args[0])
	killed.Env = append(os.Environ(), parentVariable+"="+dir)
	check(t, killed.Start())
	ctx, cancel = context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	awaitInitdb(ctx)
	check(t, killed.Process.Kill())
	wantError(t, killed.Wait(), "killed")

	writeRow(t, start(t, dir).URL())
	if left := halfMade(); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
