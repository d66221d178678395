package localpg

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// signalOnParentDeath has no means on macOS. There an orphaned Postgres runs
// until the next start on its folder.
func signalOnParentDeath(*syscall.SysProcAttr, syscall.Signal) {}

// pathForOtherUser is the plain path, as macOS cannot look up names below a
// descriptor's entry in /dev/fd. The folders above must let the child pass.
func pathForOtherUser(dir *os.File) string { return dir.Name() }

func peerPID(fd int) int {
	pid, err := unix.GetsockoptInt(fd, unix.SOL_LOCAL, unix.LOCAL_PEERPID)
	if err != nil {
		return 0
	}
	return pid
}
