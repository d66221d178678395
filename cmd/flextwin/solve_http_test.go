package main

import (
	"net/http"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/solve"
)

func TestSolveOverHTTP(t *testing.T) {
	t.Parallel()
	c := servertest.Start(t).On(t, events.Main)
	const line = `"network":{"grid":{"slices":2},"links":[{"a":"A","b":"B","km":1},{"a":"B","b":"C","km":1}]},
		"demands":[{"from":"A","to":"C","slices":2},{"from":"A","to":"B","slices":2},{"from":"B","to":"C","slices":2}]`
	var r solve.Report
	if err := c.Call(t.Context(), http.MethodPost, "solve/rmsa", nil, []byte(`{`+line+`,"time_limit":"5m","into":"best"}`), &r); err != nil || r.Status != "optimal" || r.Served != 2 || r.Into != "best" {
		t.Fatalf("got %+v, %v", r, err)
	}
	for want, call := range map[string][2]string{
		"refused: the demands do not all fit":  {"design", `{` + line + `}`},
		`invalid: there is a branch "best"`:    {"rmsa", `{` + line + `,"into":"best"}`},
		`invalid: the body: unknown field "x"`: {"rmsa", `{"x":1}`},
		"invalid: time_limit is":               {"rmsa", `{"time_limit":"2h"}`},
		"invalid: there is no network":         {"rmsa", `{}`},
		`invalid: problem is "other"`:          {"other", `{}`},
	} {
		err := c.Call(t.Context(), http.MethodPost, "solve/"+call[0], nil, []byte(call[1]), &r)
		if err == nil || !strings.HasPrefix(string(events.AsProblem(err).Status)+": "+err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
