package localpg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

const stagingPrefix = "initdb-"

// folder is a server's directory, locked against other servers.
type folder struct {
	path string
	lock *os.File
}

// Lock keeps every other flextwin out of a folder, which it creates if need be, until unlock is
// called or this process ends.
func Lock(dir string) (unlock func(), err error) {
	f, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	return f.unlock, nil
}

func lockFolder(dir string) (*folder, error) {
	path, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.OpenFile(filepath.Join(path, "lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	locked, err := tryLock(lock)
	if locked {
		return &folder{path: path, lock: lock}, nil
	}
	lock.Close()
	if err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s is in use by another flextwin: stop that one, or give this one another --data folder", path)
}

// tryLock takes a lock that lasts until every copy of the descriptor is closed,
// so it cannot outlive its holders, however they end.
func tryLock(f *os.File) (bool, error) {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("lock %s: %w", f.Name(), err)
	}
	return true, nil
}

func (f *folder) unlock() {
	// Closing is not enough while any child is between fork and exec.
	_ = syscall.Flock(int(f.lock.Fd()), syscall.LOCK_UN)
	f.lock.Close()
}

func (f *folder) cluster() string { return filepath.Join(f.path, "cluster") }
func (f *folder) log() string     { return filepath.Join(f.path, "postgres.log") }

// major returns the version of Postgres that made the cluster, or anyMajor if
// there is no cluster yet.
func (f *folder) major() (int, error) {
	if _, err := os.Lstat(f.cluster()); errors.Is(err, os.ErrNotExist) {
		return anyMajor, nil
	}
	file := filepath.Join(f.cluster(), "PG_VERSION")
	text, err := os.ReadFile(file)
	if err != nil {
		return 0, fmt.Errorf("the database cannot be opened: %w", err)
	}
	major, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("the database is damaged: %s holds %q, which is no version", file, text)
	}
	return major, nil
}

// initialise builds the cluster aside and renames it into place, so that an
// interrupted initdb leaves nothing that could be taken for a database.
func (f *folder) initialise(ctx context.Context, bin installation, owner *account) error {
	removeEntries(f.path, stagingPrefix, func(string) bool { return true })
	path, err := os.MkdirTemp(f.path, stagingPrefix)
	if err != nil {
		return err
	}
	defer os.RemoveAll(path)
	if err := owner.give(path); err != nil {
		return err
	}
	staging, err := os.Open(path)
	if err != nil {
		return err
	}
	defer staging.Close()

	var output bytes.Buffer
	cmd := command(filepath.Join(bin.dir, "initdb"), owner, staging,
		"--username="+role, "--encoding=UTF8", "--locale=C", "--auth-local=trust", "--auth-host=reject")
	cmd.Stdout, cmd.Stderr = &output, &output
	initdb, err := spawn(cmd, syscall.SIGKILL)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		initdb.kill()
		return ctx.Err()
	case <-initdb.done:
	}
	if initdb.err != nil {
		return fmt.Errorf("initdb failed (%w):\n%s", initdb.err, lastLines(output.String()))
	}
	if err := os.Rename(path, f.cluster()); err != nil {
		return err
	}
	return syncDir(f.path)
}

// newLog keeps the last run's log, which is the one that explains a crash.
func (f *folder) newLog() (*os.File, error) {
	if err := os.Rename(f.log(), f.log()+".old"); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	return os.OpenFile(f.log(), os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o600)
}

// removeEntries clears litter away. What it cannot remove does no harm.
func removeEntries(dir, prefix string, isLitter func(path string) bool) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); strings.HasPrefix(entry.Name(), prefix) && isLitter(path) {
			_ = os.RemoveAll(path)
		}
	}
}

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Sync()
}

func tailOf(path string) (string, error) {
	const tailBytes = 8 << 10
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.NewSectionReader(file, max(0, info.Size()-tailBytes), tailBytes))
	return lastLines(string(text)), err
}

func lastLines(text string) string {
	const count = 12
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-count):], "\n")
}
