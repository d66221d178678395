package localpg

import (
	"os"
	"syscall"
)

func signalOnParentDeath(attr *syscall.SysProcAttr, signal syscall.Signal) { attr.Pdeathsig = signal }

// pathForOtherUser names the directory by the child's descriptor. That path
// does not pass through the folders above it, which may be closed to the child,
// as root's home is.
func pathForOtherUser(*os.File) string { return "/proc/self/fd/3" }

func peerPID(fd int) int {
	peer, err := syscall.GetsockoptUcred(fd, syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	if err != nil {
		return 0
	}
	return int(peer.Pid)
}
