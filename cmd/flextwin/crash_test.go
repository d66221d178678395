package main

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/spf13/cobra"
)

func TestACrashIsNotTakenForBadInput(t *testing.T) {
	crashes := map[string]func(){
		"panic: on purpose":                     func() { panic("on purpose") },
		"fatal error: sync: unlock of unlocked": func() { new(sync.Mutex).Unlock() },
	}
	if crash := crashes[os.Getenv("CRASH")]; crash != nil {
		cobra.OnInitialize(crash)
		os.Args = []string{"flextwin", "version"}
		main()
	}
	t.Parallel()
	for words := range crashes {
		program := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		program.Env = append(os.Environ(), "CRASH="+words)
		printed, _ := program.CombinedOutput()
		status, _ := program.ProcessState.Sys().(syscall.WaitStatus)
		if !strings.Contains(string(printed), words) || status.Signal() != syscall.SIGABRT {
			t.Errorf("%s: %v\n%.500s", words, program.ProcessState, printed)
		}
	}
}
