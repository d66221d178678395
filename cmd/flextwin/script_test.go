package main

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/adapters/localpg/pgtest"
)

// TestMain puts the test binary on PATH as flextwin.
func TestMain(m *testing.M) {
	testscript.Main(withPostgres{m}, map[string]func(){"flextwin": main})
}

type withPostgres struct{ m *testing.M }

func (w withPostgres) Run() int { return pgtest.Main(w.m) }

// TestScripts runs testdata/script/*.txtar, each against a server of its own with a manual clock.
// Beside testscript's commands there are:
//
//	exits CODE ARGS...    run flextwin, and want that exit code
//	rejects REGEXP ARGS... want exit 2, a message that matches, and no change in any branch
//	json PATH=VALUE...    check the last output; see lookUp
//	sql STATEMENTS        change the database behind the server's back
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			s := servertest.Start(env.T().(testing.TB))
			env.Values["server"] = s
			env.Setenv("FLEXTWIN_SERVER", s.URL)
			env.Setenv("FLEXTWIN_ACTOR", "tester")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "rejects": scriptRejects, "json": scriptJSON,
			"sql": func(ts *testscript.TestScript, _ bool, args []string) {
				scriptServer(ts).SQL(scriptFailer{ts}, args[0])
			},
		},
	})
}

func scriptServer(ts *testscript.TestScript) *servertest.Server {
	return ts.Value("server").(*servertest.Server)
}

type scriptFailer struct{ *testscript.TestScript }

func (scriptFailer) Helper() {}

func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec("flextwin", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	if ts.Check(err); strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit %d, want %s", code, args[0])
	}
}

func scriptRejects(ts *testscript.TestScript, _ bool, args []string) {
	heads := func() string {
		var list json.RawMessage
		ts.Check(scriptServer(ts).On(scriptFailer{ts}, "").Call(context.Background(), http.MethodGet, "/v1/branches", nil, nil, &list))
		return string(list)
	}
	before := heads()
	scriptExits(ts, false, append([]string{"2"}, args[1:]...))
	if !regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stderr")) {
		ts.Fatalf("the message does not match %q", args[0])
	}
	if after := heads(); after != before {
		ts.Fatalf("the branches changed:\nfrom %s\n  to %s", before, after)
	}
}

func scriptJSON(ts *testscript.TestScript, _ bool, args []string) {
	var document any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
	for _, arg := range args {
		path, want, _ := strings.Cut(arg, "=")
		if got := lookUp(document, strings.Split(path, ".")); got != want {
			ts.Fatalf("%s is %s, want %s", path, got, want)
		}
	}
}

// lookUp follows keys and indexes, and returns a string as it is and all else as JSON. In a
// list, "#" is its length and "*" is every element, joined by commas.
func lookUp(value any, path []string) string {
	if len(path) == 0 {
		if text, ok := value.(string); ok {
			return text
		}
		encoded, _ := json.Marshal(value) // it came from JSON
		return string(encoded)
	}
	switch v := value.(type) {
	case map[string]any:
		if field, ok := v[path[0]]; ok {
			return lookUp(field, path[1:])
		}
	case []any:
		if path[0] == "#" {
			return strconv.Itoa(len(v))
		}
		var found []string
		for i, element := range v {
			if path[0] == "*" || path[0] == strconv.Itoa(i) {
				found = append(found, lookUp(element, path[1:]))
			}
		}
		return strings.Join(found, ",")
	}
	return "absent"
}
