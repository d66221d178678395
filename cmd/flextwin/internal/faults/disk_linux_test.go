package faults

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"flextwin/internal/twin/twintest"
)

// smallDisk is a folder that can be filled up without harm to the machine.
type smallDisk struct {
	dir     string
	mounted bool
}

// newSmallDisk mounts a tmpfs, where that is allowed.
func newSmallDisk(t *testing.T) *smallDisk {
	d := &smallDisk{dir: t.TempDir()}
	size := "size=256m"
	if *soak > 0 {
		size = "size=2g"
	}
	if d.mounted = unix.Mount("tmpfs", d.dir, "tmpfs", 0, size) == nil; d.mounted {
		t.Cleanup(func() { twintest.Must(t, unix.Unmount(d.dir, unix.MNT_DETACH)) })
	}
	return d
}

// fill leaves the server no room. Without a mount, a limit on the size of its files stands in.
func (d *smallDisk) fill(s *lone) (free func()) {
	if !d.mounted {
		s.t.Log("  no tmpfs can be mounted, so the size of files is limited")
		pid, postmaster := s.servers[0].cmd.Process.Pid, s.postmaster()
		var before unix.Rlimit
		twintest.Must(s.t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, nil, &before))
		twintest.Must(s.t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 4096, Max: before.Max}, nil))
		twintest.Must(s.t, syscall.Kill(postmaster, syscall.SIGQUIT)) // its successor inherits the limit
		return func() { twintest.Must(s.t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &before, nil)) }
	}
	ballast, err := os.Create(filepath.Join(d.dir, "ballast"))
	twintest.Must(s.t, err)
	defer ballast.Close()
	for block := make([]byte, 1<<20); err == nil; {
		_, err = ballast.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		s.t.Fatal(err)
	}
	return func() { twintest.Must(s.t, os.Remove(ballast.Name())) }
}
