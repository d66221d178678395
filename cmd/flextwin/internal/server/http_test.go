package server_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

// call makes a request, such as "GET /readyz", with headers as pairs of name and value.
func call(t *testing.T, s *servertest.Server, line, body string, headers ...string) (status int, reply string) {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, s.URL+path, strings.NewReader(body))
	twintest.Must(t, err)
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	twintest.Must(t, err)
	defer response.Body.Close()
	raw, err := io.ReadAll(response.Body)
	twintest.Must(t, err)
	if response.StatusCode >= http.StatusBadRequest && strings.HasPrefix(path, "/restconf") {
		if !strings.HasPrefix(string(raw), `{"ietf-restconf:errors"`) || response.Header.Get("Content-Type") != "application/yang-data+json" {
			t.Errorf("%s: no RESTCONF error: %s", line, raw)
		}
	} else if response.StatusCode >= http.StatusBadRequest {
		var problem struct {
			Title, Detail string
			Status        int
		}
		if json.Unmarshal(raw, &problem) != nil || problem.Status != response.StatusCode || problem.Title == "" || problem.Detail == "" ||
			response.Header.Get("Content-Type") != "application/problem+json" {
			t.Errorf("%s: no RFC 9457 problem document: %s", line, raw)
		}
	}
	return response.StatusCode, string(raw)
}

type exchange struct {
	line, body string
	status     int
	want       string
}

func (e exchange) check(t *testing.T, s *servertest.Server, headers ...string) {
	t.Helper()
	if status, reply := call(t, s, e.line, e.body, headers...); status != e.status || !strings.Contains(reply, e.want) {
		t.Errorf("%s %s:\n got %d %.300s\nwant %d with %s", e.line, e.body, status, reply, e.status, e.want)
	}
}

func TestHTTP(t *testing.T) {
	s := withTriangle(t)
	const services = "POST /v1/branches/b/services"
	for _, e := range []exchange{
		{"GET /healthz", "", 200, "ok"},
		{"GET /readyz", "", 200, "ok"},
		{"GET /openapi.json", "", 200, "/v1/branches/{branch}/services"},
		{"POST /v1/branches", `{"name":"b"}`, 201, `"parent":"main"`},
		{services, `{"id":"s1","from":"A","to":"B","gbps":100}`, 201, `"route":["A","B"]`},
		{services, `{"id":"a/b c?%","from":"A","to":"B","slices":1}`, 201, `"first_slice":1`},
		{services, `{"from":"A","to":"B","slices":9}`, 409, `"reason":"spectrum"`},
		{"DELETE /v1/branches/b/services/" + url.PathEscape("a/b c?%"), "", 200, `"id":"a/b c?%"`},
		{"GET /v1/branches/b/spectrum?link=A,B&slice=0", "", 200, `"service":"s1"`},
		{"GET /v1/branches/b/spectrum?link=A,B&slice=1", "", 200, `"slots":[]`},
		{"GET /v1/branches/b/state?at=1", "", 200, `"services":[]`},
		{"GET /v1/branches/b/state?at=2026-03-01T01:00:00+01:00", "", 200, `"id":"s1"`},
	} {
		e.check(t, s)
	}

	t.Run("bad input changes nothing", func(t *testing.T) {
		before := s.On(t, "b").View("")
		for _, e := range []exchange{
			{services, `{"from":"A","to":"b","gbps":100}`, 422, `did you mean \"B\"`},
			{services, `{"from":"A","to":"B","slices":0}`, 422, "above zero"},
			{services, `{"from":"A","to":"B","gbps":-1}`, 422, `"field":"gbps"`},
			{services, `{"from":"A","to":"B","gbps":1e999}`, 422, "gbps"},
			{services, `{"id":"s1","from":"A","to":"B","slices":1}`, 422, "in use"},
			{services, `{"from":"A","to":"B","slices":1,"colour":"red"}`, 422, "colour"},
			{services, `{"from":`, 422, "not JSON"},
			{services, ``, 400, ""},
			{services + "?dry_run=true", `{"from":"A","to":"B","slices":1}`, 422, `no query parameter \"dry_run\"`},
			{"POST /v1/branches/b/topology?dryrun=true", "a,b,km\nA,B,1\n", 422, `did you mean \"dry_run\"`},
			{"GET /v1/branches/b/spectrum?link=A,B&slice=-1", "", 422, `"field":"slice"`},
			{"GET /v1/branches/b/spectrum", "", 422, "link is missing"},
			{"GET /v1/branches/b/plans/999", "", 404, "no plan 999"},
			{"POST /v1/branches/b/topology?name=net.csv", "a,b,km\nA,B,1\nB,C,far\n", 422, "net.csv:3"},
			{"POST /v1/branches/a.b/services", `{"from":"A","to":"B","slices":1}`, 422, "no branch name"},
			{"POST /v1/branches", `{"name":"a b"}`, 422, "no branch name"},
			{"POST /v1/branches", `{"name":"b"}`, 422, "already"},
			{"DELETE /v1/branches/main", "", 409, "cannot be deleted"},
			{"DELETE /v1/branches/b/services/s2", "", 404, "no service"},
			{"GET /v1/branches/b/audit/outages?service=s2", "", 404, "no service"},
			{"GET /v1/branches/absent/state", "", 404, "no branch"},
			{"GET /v1/branches/b/state?at=yesterday", "", 422, "RFC 3339"},
			{"GET /v1/branches/b/audit?service=%00", "", 422, "NUL"},
			{"GET /v1/nothing", "", 404, "no route"},
			{"PUT /v1/branches", "", 405, "no route"},
		} {
			e.check(t, s)
		}
		fromAnotherSite := exchange{services, `{"from":"A","to":"B","slices":1}`, 403, ""}
		fromAnotherSite.check(t, s, "Sec-Fetch-Site", "cross-site")
		twintest.Same(t, "the state", s.On(t, "b").View(""), before)
	})

	t.Run("a retry is safe", func(t *testing.T) {
		const body = `{"from":"A","to":"C","slices":1}`
		_, first := call(t, s, services, body, "Idempotency-Key", "k")
		exchange{services, body, 201, first}.check(t, s, "Idempotency-Key", "k")
		exchange{services, `{"from":"A","to":"C","slices":2}`, 422, "another command"}.check(t, s, "Idempotency-Key", "k")
		twintest.Same(t, "the services", len(s.On(t, "b").View("").Services), 2)
	})

	t.Run("commands go over NATS", func(t *testing.T) {
		overheard, err := s.NATS.SubscribeSync("flextwin.srv.take.*.b")
		twintest.Must(t, err)
		twintest.Must(t, s.NATS.Flush())
		s.On(t, "b").Run(twintest.Cut())
		msg, err := overheard.NextMsg(servertest.Patience)
		twintest.Must(t, err)
		m, err := events.ParseMessage(msg.Data)
		twintest.Must(t, err)
		twintest.Same(t, "the message's type", m.Type, "link.fail")
	})
}
