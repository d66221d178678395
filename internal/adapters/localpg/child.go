package localpg

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// command prepares one of Postgres's programs to work on the open directory
// data, which it inherits as descriptor 3.
func command(program string, owner *account, data *os.File, args ...string) *exec.Cmd {
	path := data.Name()
	// In a session of its own, the child does not get the terminal's Ctrl-C, and
	// so is still there while the parent finishes its writes.
	attr := &syscall.SysProcAttr{Setsid: true}
	if owner != nil {
		attr.Credential = &syscall.Credential{Uid: owner.uid, Gid: owner.gid}
		path = pathForOtherUser(data)
	}
	cmd := exec.Command(program, append([]string{"-D", path}, args...)...)
	cmd.SysProcAttr = attr
	cmd.ExtraFiles = []*os.File{data}
	cmd.Dir = "/"
	// The user's PG variables are meant for other servers, and a locale that is
	// not installed stops Postgres.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") })
	cmd.Env = append(cmd.Env, "LC_ALL=C")
	return cmd
}

// child is a process that was started.
type child struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error // how it ended; set before done is closed
}

// spawn starts cmd. Where the system can, it gets the signal ifOrphaned when
// this process dies.
func spawn(cmd *exec.Cmd, ifOrphaned syscall.Signal) (*child, error) {
	signalOnParentDeath(cmd.SysProcAttr, ifOrphaned)
	c := &child{cmd: cmd, done: make(chan struct{})}
	started := make(chan error)
	go func() {
		// To Linux the parent is the thread that forked, and Go may end a thread
		// at any time unless a goroutine holds on to it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			c.err = cmd.Wait()
			close(c.done)
		}
	}()
	if err := <-started; err != nil {
		if user := cmd.SysProcAttr.Credential; user != nil {
			return nil, fmt.Errorf("as user %d, since Postgres refuses root: %w", user.Uid, err)
		}
		return nil, err
	}
	return c, nil
}

func (c *child) pid() int { return c.cmd.Process.Pid }

// stop signals the child and waits for its end, which it forces after grace.
func (c *child) stop(signal syscall.Signal, grace time.Duration) {
	_ = c.cmd.Process.Signal(signal) // fails only if the child has ended
	select {
	case <-c.done:
	case <-time.After(grace):
		c.kill()
	}
}

// kill ends the child and its process group.
func (c *child) kill() {
	select {
	case <-c.done:
	default:
		_ = syscall.Kill(-c.pid(), syscall.SIGKILL)
		<-c.done
	}
}
