package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

// abortOnCrash has a panic or a fatal error of the runtime end the process by SIGABRT. Go's own way is
// the exit code 2, which scripts and supervisors would take for bad input.
func abortOnCrash() {
	var core syscall.Rlimit
	// A core file would hold tokens and passwords, so it is only for whoever asks Go for one.
	if os.Getenv("GOTRACEBACK") != "crash" && syscall.Getrlimit(syscall.RLIMIT_CORE, &core) == nil {
		core.Cur = 0
		_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &core) // a limit can always be lowered
	}
	debug.SetTraceback("crash")
}
