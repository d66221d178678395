// Command flextwin is an event-sourced digital twin of elastic optical networks: its server,
// its command line, and its simulator.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

func main() {
	abortOnCrash()
	os.Args = hideSecrets(os.Args)
	// A state is a few megabytes, so at the default pace the collector would hardly ever rest.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean end; a second one is left to kill.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
