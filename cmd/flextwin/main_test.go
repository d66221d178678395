package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/adapters/localpg/pgtest"
)

// TestMain puts the test binary on PATH as flextwin, and is the program when it is called so.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "flextwin" {
		main()
	}
	self, err := os.Executable()
	bin, noFolder := os.MkdirTemp("", "flextwin-bin-")
	if err := errors.Join(err, noFolder, os.Symlink(self, filepath.Join(bin, "flextwin")),
		os.Setenv("PATH", bin+string(filepath.ListSeparator)+os.Getenv("PATH"))); err != nil {
		log.Fatal(err)
	}
	// These tests wait much, for Postgres and for a demo's pace, so more go at once than there are cores.
	_ = flag.Set("test.parallel", strconv.Itoa(runtime.GOMAXPROCS(0)+2)) // the command line may still say otherwise
	code := pgtest.Main(m)
	os.RemoveAll(bin)
	os.Exit(code)
}

// exits runs a command line, which must end with a code, and returns what it printed.
func exits(t *testing.T, code int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if got := run(t.Context(), args, &out, &errs); got != code {
		t.Fatalf("%v: exit %d, want %d\n%s%s", args, got, code, &out, &errs)
	}
	return out.String(), errs.String()
}

func printedJSON[T any](t *testing.T, args ...string) (result T) {
	t.Helper()
	out, _ := exits(t, 0, append(args, "--json")...)
	if err := json.Unmarshal([]byte(out), &result); err != nil {
		t.Fatalf("%v: %v in %s", args, err, out)
	}
	return result
}

// onServer runs a command line against a server, and returns what it printed.
func onServer(t *testing.T, s *servertest.Server, wantCode int, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if code := run(t.Context(), append(args, "--server", s.URL), &out, &out); code != wantCode {
		t.Fatalf("%v: exit %d, want %d\n%s", args, code, wantCode, &out)
	}
	return out.String()
}
