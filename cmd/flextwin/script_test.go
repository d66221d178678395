package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/internal/twin/twintest"

	"flextwin/cmd/flextwin/internal/servertest"
)

// TestScripts runs testdata/script/*.txtar, each against a server of its own with a manual clock.
// Beside testscript's commands there are:
//
//	flextwin ARGS...      run it in this process; `exec flextwin` starts one of its own
//	exits CODE ARGS...    run flextwin, and want that exit code
//	rejects REGEXP ARGS... want exit 2, a message that matches, and no change in any branch
//	json PATH=VALUE...    check the last output; see lookUp
//	keep NAME PATH        put a value of the last output into a variable
//	completes LIST ARGS... want Tab after ARGS to offer these words, and to say nothing
//	sql STATEMENTS        change the database behind the server's back
//
// The scripts run beside one another, but beside no other test: see inScript.
func TestScripts(t *testing.T) {
	dir, err := filepath.Abs("testdata/script")
	twintest.Must(t, err)
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			s := servertest.Start(env.T().(testing.TB))
			env.Values["server"] = s
			env.Setenv("FLEXTWIN_SERVER", s.URL)
			env.Setenv("FLEXTWIN_ACTOR", "tester")
			stopped := httptest.NewServer(nil)
			stopped.Close()
			env.Setenv("STOPPED_SERVER", stopped.URL)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"flextwin": scriptFlextwin, "exits": scriptExits, "rejects": scriptRejects, "json": scriptJSON, "keep": scriptKeep, "completes": scriptCompletes,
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

var oneAtATime sync.Mutex

// inScript runs a command line with a script's folder and variables, which it borrows the process's for.
func inScript(ts *testscript.TestScript, args []string) (code int, stdout, stderr string) {
	oneAtATime.Lock()
	defer oneAtATime.Unlock()
	folder, err := os.Getwd()
	ts.Check(errors.Join(err, os.Chdir(ts.MkAbs("."))))
	defer func() { ts.Check(os.Chdir(folder)) }()
	for _, name := range variables() {
		defer os.Setenv(name, os.Getenv(name))
		ts.Check(os.Setenv(name, ts.Getenv(name)))
	}
	var out, errs strings.Builder
	code = run(context.Background(), args, &out, &errs)
	fmt.Fprint(ts.Stdout(), out.String())
	fmt.Fprint(ts.Stderr(), errs.String())
	return code, out.String(), errs.String()
}

// variables lists those that a command reads.
var variables = sync.OnceValue(func() []string {
	names := []string{"HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "FLEXTWIN_CONFIG", "FLEXTWIN_CBC"}
	for _, secret := range secretVariables {
		names = append(names, secret, secret+"_FILE")
	}
	for _, cmd := range allCommands() {
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Annotations[settingMark]...) })
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
})

func scriptFlextwin(ts *testscript.TestScript, fails bool, args []string) {
	if code, _, _ := inScript(ts, args); code != 0 != fails {
		ts.Fatalf("exit %d", code)
	}
}

func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	if code, _, _ := inScript(ts, args[1:]); strconv.Itoa(code) != args[0] {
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
	if code, _, said := inScript(ts, args[1:]); code != exitUsage || !regexp.MustCompile(args[0]).MatchString(said) {
		ts.Fatalf("exit %d, want %d and a message that matches %q", code, exitUsage, args[0])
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

func scriptKeep(ts *testscript.TestScript, _ bool, args []string) {
	var document any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
	ts.Setenv(args[0], lookUp(document, strings.Split(args[1], ".")))
}

func scriptCompletes(ts *testscript.TestScript, _ bool, args []string) {
	_, out, errs := inScript(ts, append([]string{cobra.ShellCompNoDescRequestCmd}, args[1:]...))
	lines := strings.Split(strings.TrimSpace(out), "\n")
	// The last line of each stream is cobra's note to the shell.
	if got := strings.Join(lines[:len(lines)-1], ","); got != args[0] || strings.Count(errs, "\n") > 1 {
		ts.Fatalf("it offers %q, want %q and no message", got, args[0])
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
