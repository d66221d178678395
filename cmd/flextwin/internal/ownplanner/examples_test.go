// Package ownplanner_test runs the planners in examples/planners against a real server.
package ownplanner_test

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/twintest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const root = "../../../.."

// overtaken returns the URL of a proxy for the server. It holds back the nth state that it is
// asked for until a command has been carried out, so a plan made from that state is stale.
func overtaken(t *testing.T, s *servertest.Server, nth int64, c events.Command) string {
	target, err := url.Parse(s.URL)
	twintest.Must(t, err)
	var asked atomic.Int64
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(r *http.Response) (err error) {
		if strings.HasSuffix(r.Request.URL.Path, "/state") && asked.Add(1) == nth {
			err = s.On(t, events.Main).Do(t.Context(), c, nil)
		}
		return err
	}
	front := httptest.NewServer(proxy)
	t.Cleanup(front.Close)
	return front.URL
}

// start runs a program, and returns a check that its next line of output holds some words.
func start(t *testing.T, server, program string, args ...string) (expect func(words ...string)) {
	return startWith(t, []string{"FLEXTWIN_SERVER=" + server}, program, args...)
}

func startWith(t *testing.T, env []string, program string, args ...string) (expect func(words ...string)) {
	ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(env, "PATH="+os.Getenv("PATH"), "HOME="+os.Getenv("HOME"))
	out, err := cmd.StdoutPipe()
	twintest.Must(t, err)
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v; `make test` installs what is missing", err)
	}
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait() // it may just have been killed
	})
	lines := bufio.NewScanner(out)
	return func(words ...string) {
		t.Helper()
		lines.Scan()
		for _, word := range words {
			if !strings.Contains(lines.Text(), word) {
				t.Fatalf("%s printed %q, which lacks %q", program, lines.Text(), word)
			}
		}
	}
}

// installed returns the Node.js example in a folder that has its packages, as the lock file lists them.
func installed(t *testing.T) string {
	const example = "examples/planners/node"
	dir := t.TempDir()
	for _, name := range []string{"package.json", "package-lock.json", "fill-gaps.js"} {
		text, err := os.ReadFile(filepath.Join(root, example, name))
		twintest.Must(t, err)
		twintest.Must(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	npm := exec.CommandContext(t.Context(), "npm", "ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit")
	npm.Dir = dir
	if out, err := npm.CombinedOutput(); err != nil {
		t.Fatalf("npm ci: %v; `make test` installs Node.js and npm\n%s", err, out)
	}
	return filepath.Join(dir, "fill-gaps.js")
}

// check compares where the lightpaths lie, and what the log says of a planner's plans.
func check(t *testing.T, b servertest.Branch, places []string, outcomes ...string) {
	t.Helper()
	var gotPlaces, gotOutcomes []string
	for _, lp := range b.View("").Lightpaths {
		gotPlaces = append(gotPlaces, fmt.Sprint(lp.Service, " ", strings.Join(lp.Route, ""), " ", lp.FirstSlice))
	}
	twintest.Same(t, "lightpaths", gotPlaces, places)
	for _, e := range b.Events(url.Values{"type": {"plan.rejected,lightpath.moved,plan.completed"}}) {
		gotOutcomes = append(gotOutcomes, e.Type)
	}
	twintest.Same(t, "the log", gotOutcomes, outcomes)
	b.Verify()
}

func TestNodePlannerFillsAGap(t *testing.T) {
	script, s := installed(t), servertest.Start(t)
	b := s.On(t, events.Main)
	pinned := twintest.Add("pinned", 1)
	pinned.Pinned = true
	b.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("gone", 3), twintest.Add("low", 1), twintest.Add("high", 2), pinned)

	expect := start(t, overtaken(t, s, 1, twintest.Add("rival", 1)), "node", script)
	expect("listening on main")
	b.Run(&events.RemoveService{ID: "gone"})
	expect("refused", "step 1", "rival/1")
	expect("moves high")
	check(t, b, []string{"low AB 3", "high AB 1", "pinned AB 6", "rival AB 0"}, "plan.rejected", "lightpath.moved", "plan.completed")
}

func TestPythonPlannerDrainsALink(t *testing.T) {
	s := servertest.Start(t)
	b := s.On(t, events.Main)
	b.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("first", 2),
		&events.AddService{Request: events.Request{ID: "second", From: "A", To: "B", Gbps: 200}})
	script, link := filepath.Join(root, "examples/planners/python/drain.py"), b.View("").Links[0].ID

	// Only the second step is stale, and the first must not be carried out either.
	rival := &events.AddService{Request: events.Request{ID: "rival", From: "A", To: "C", Slices: 1, FirstSlice: new(2)}}
	expect := start(t, overtaken(t, s, 1, rival), "python3", script, link)
	expect("refused", "step 2", "rival/1")
	expect("moved off", ": 2")
	check(t, b, []string{"first ACB 0", "second ACB 3", "rival AC 2"}, "plan.rejected", "lightpath.moved", "lightpath.moved", "plan.completed")

	start(t, s.URL, "python3", script, "nowhere")("there is no link", link)
}
