package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"flextwin/cmd/flextwin/internal/progress"
	"flextwin/events"
)

// The exit codes.
const (
	exitFailed  = 1
	exitUsage   = 2
	exitRefused = 3
)

// errReported fails a command that has already said why.
var errReported = errors.New("reported")

// run carries out a command line and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := newApp(stdout, stderr)
	root := a.root()
	root.SetArgs(args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	cmd, err := root.ExecuteContextC(ctx)
	a.progress.Stop()
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailed
	case !a.started:
		a.json = a.json || slices.Contains(args, "--json") // parsing may have stopped before it
		defer printUsage(a.stderr, cmd)
		err = events.Invalidf("%v", err)
	case ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))):
		if call, ok := errors.AsType[*url.Error](err); ok && call.Op == "Post" {
			err = errors.New("interrupted; the server gives up long work within seconds, but may make a quick change all the same, as `flextwin audit` would show")
		} else {
			err = errors.New("interrupted")
		}
	case isNotHTTP(err):
		err = fmt.Errorf("what answers at %s does not speak HTTP, and may be NATS; --server takes the address that `serve` has as --http, such as http://%s",
			a.client.Server, defaultHTTP)
	}
	return a.fail(events.AsProblem(err))
}

// isNotHTTP reports whether a call was answered in another protocol. Package http has no error value for
// that, and other words for a greeting that comes before the request has gone out.
func isNotHTTP(err error) bool {
	call, ok := errors.AsType[*url.Error](err)
	return ok && (strings.Contains(call.Err.Error(), "malformed HTTP") || strings.Contains(call.Err.Error(), "readLoopPeekFailLocked: %!w(<nil>)"))
}

func newApp(stdout, stderr io.Writer) *app {
	a := &app{stdout: stdout, stderr: stderr}
	if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		a.progress = progress.Start(stderr, "flextwin")
		// What goes into a pipe may come out on the same terminal.
		a.stderr = a.progress.Above(stderr)
		if !isPlainFile(stdout) {
			a.stdout = a.progress.Instead(stdout)
		}
	}
	return a
}

func isPlainFile(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// fail prints a problem and returns its exit code.
func (a *app) fail(p *events.Problem) int {
	if a.json {
		_ = a.printJSON(p) // the exit code says it all the same
	}
	if p.Status == events.StatusRefused {
		fmt.Fprintf(a.stderr, "flextwin: refused (%s): %s\n", p.Reason, p.Detail)
		return exitRefused
	}
	fmt.Fprintln(a.stderr, "flextwin:", p.Detail)
	if p.Status == events.StatusInvalid {
		return exitUsage
	}
	return exitFailed
}
