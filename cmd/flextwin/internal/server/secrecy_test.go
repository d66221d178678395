package server_test

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

// eventful returns a server whose log has most types of event, in every domain.
func eventful(t *testing.T) *servertest.Server {
	t.Helper()
	s, main := withOperators(t, servertest.WithTokens)
	cut := func(a, b string) *events.FailLink { return &events.FailLink{LinkRef: events.LinkRef{A: a, B: b}} }
	main.Run(crowd()...)
	main.Run(across("wide", 2), held("southern", "cypress", "cedar", 5, 1, false), cut("birch", "M3"), (*events.RepairLink)(cut("birch", "M3")))
	for _, c := range []events.Command{
		across("refused", 3), &events.ResizeService{ID: "wide", Slices: 5}, &events.RemoveService{ID: "gate"},
		&events.AddService{Request: events.Request{ID: "routed", From: "N2", To: "S2", Slices: 1, Route: []string{"N2", "M2", "beech", "M4", "S2"}}},
		&events.AddService{Request: events.Request{ID: "unprotected", From: "alder", To: "cedar", Slices: 7, Protect: true}},
		&events.AddService{Request: events.Request{ID: "tree", From: "aspen", Destinations: []string{"beech", "cypress"}, Slices: 1}},
		&events.AddService{Request: events.Request{ID: "booked", From: "aspen", To: "cypress", Slices: 1, Start: servertest.Epoch.Add(time.Hour), Duration: events.Duration(time.Hour)}},
		cut("M2", "beech"), cut("birch", "beech"), cut("M3", "S1"),
	} {
		_ = main.Do(t.Context(), c, &events.Ack{}) // refusals are wanted too
	}
	main.Fork("trial")
	return s
}

func fetchAs(t *testing.T, s *servertest.Server, token, method, path, body string) (int, string) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), method, s.URL+path, strings.NewReader(body))
	twintest.Must(t, err)
	r.Header.Set("Authorization", "Bearer "+token)
	r.Header.Set("Content-Type", "application/json")
	reply, err := http.DefaultClient.Do(r)
	twintest.Must(t, err)
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	twintest.Must(t, err)
	return reply.StatusCode, string(text)
}

func TestNoRouteShowsABoundTokenAnotherInterior(t *testing.T) {
	t.Parallel()
	s := eventful(t)
	var document struct {
		Paths map[string]map[string]struct{ OperationID string }
	}
	_, text := fetchAs(t, s, "", http.MethodGet, "/openapi.json", "")
	twintest.Must(t, json.Unmarshal([]byte(text), &document))
	// The near misses would draw a hidden name as a suggestion.
	queries := []string{"", "?at=8", "?link=N1-M1", "?link=M4-S2", "?link=birc", "?link=M1,M2", "?link=ceda,S1", "?link=alde", "?domain=south", "?service=wide&limit=2"}
	open := []string{
		"audit.list", "branch.list", "domain.broker", "domain.list", "policy.show",
		"server.alive", "server.ready", "server.show", "service.why", "spectrum.show", "state.show", "token.whoami",
	}
	for _, domain := range []string{"north", "middle"} {
		token, answered := s.BoundToken(t, domain+"-noc", domain), map[string]bool{}
		for path, item := range document.Paths {
			for method, op := range item {
				for _, id := range []string{"wide", "local", "refused", "routed", "tree", "unprotected", "southern", "booked"} {
					filled := strings.NewReplacer("{branch}", "main", "{id}", id).Replace(path)
					for _, query := range queries {
						if method == "delete" && strings.Contains(path, "services") {
							filled = strings.Replace(filled, "main", "trial", 1)
						}
						status, body := fetchAs(t, s, token, strings.ToUpper(method), filled+query, "{}")
						if name := twintest.Leak(body, domain); name != "" {
							t.Errorf("%s %s%s tells %s of %q: %s", method, filled, query, domain, name, body)
						}
						if status == http.StatusOK && method == "get" {
							answered[op.OperationID] = true
						}
						if status == http.StatusForbidden && query == "" || strings.Contains(path, "{id}") {
							break
						}
					}
					if !strings.Contains(path, "{id}") {
						break
					}
				}
			}
		}
		maps.DeleteFunc(answered, func(id string, _ bool) bool { return access.IsPublic(id) && !slices.Contains(open, id) })
		twintest.Same(t, "the routes that answer "+domain, slices.Sorted(maps.Keys(answered)), open)
		for _, path := range []string{"/metrics", "/restconf/data/tapi-common:context"} {
			status, _ := fetchAs(t, s, token, http.MethodGet, path, "")
			twintest.Same(t, path, status, http.StatusForbidden)
		}
	}
	// The walk would notice: the whole network's audit has every name.
	_, text = fetchAs(t, s, s.Config.Access.AdminToken, http.MethodGet, "/v1/branches/main/audit", "")
	if twintest.Leak(text, "north") == "" {
		t.Error("the admin's audit names no interior")
	}
}

func TestABoundTokenHearsOfItsOwnServicesOnly(t *testing.T) {
	t.Parallel()
	s := eventful(t)
	token := s.BoundToken(t, "noc", "north")
	for path, want := range map[string]string{
		"services/wide/why":      "Link (middle) was cut",
		"services/refused/why":   "the broker found no route with a slot free",
		"services/local/why":     "has concerned domain north",
		"audit?service=southern": `"events":[]`,
		"audit?limit=1":          `"next":1`,
		"spectrum?link=N1-M1":    `"service":"wide"`,
	} {
		if _, body := fetchAs(t, s, token, http.MethodGet, "/v1/branches/main/"+path, ""); !strings.Contains(body, want) {
			t.Errorf("%s lacks %q: %s", path, want, body)
		}
	}
	// A report would tell another domain's service from one that there is not.
	for _, report := range []string{"availability", "outages", "refusals"} {
		_, hidden := fetchAs(t, s, token, http.MethodGet, "/v1/branches/main/audit/"+report+"?service=southern", "")
		_, absent := fetchAs(t, s, token, http.MethodGet, "/v1/branches/main/audit/"+report+"?service=nobody", "")
		twintest.Same(t, "the answer of "+report, absent, hidden)
	}
	for _, path := range []string{"state", "audit", "broker"} {
		if _, body := fetchAs(t, s, token, http.MethodGet, "/v1/branches/main/"+path, ""); strings.Contains(body, "southern") || strings.Contains(body, "local") {
			t.Errorf("%s has another domain's own service: %s", path, body)
		}
	}
}

func TestNoCommandOrSubjectShowsABoundTokenAnotherInterior(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t, servertest.WithTokens, middleOutside)
	serveMiddle(t, s, s.BoundToken(t, "middle-noc", "middle"), false)
	main.Run(held("local", "M1", "birch", 0, 1, true), &events.FailLink{LinkRef: events.LinkRef{A: "M1", B: "birch"}})
	conn := connectAs(t, s, s.BoundToken(t, "noc", "north"))
	overheard := subscribe(t, conn, ">")
	for _, c := range []struct{ kind, data, want string }{
		{"service.add", `{"id":"out","from":"alder","to":"cedar","slices":2}`, `"ok"`},
		{"service.add", `{"from":"cedar","to":"alder","slices":9}`, `"spectrum"`},
		{"service.add", `{"from":"alder","to":"ceda","slices":1}`, `unknown node`},
		{"service.add", `{"from":"M1","to":"S1","slices":1}`, `"forbidden"`},
		{"service.add", `{"from":"alder","to":"cedar","slices":1,"protect":true}`, `"forbidden"`},
		{"service.add", `{"from":"alder","to":"M2","slices":1,"route":["alder","N1","M1","M2"]}`, `"forbidden"`},
		{"service.add", `{"from":"alder","destinations":["cedar"],"slices":1}`, `"forbidden"`},
		{"service.add", `{"from":"alder","to":"cedar","slices":1,"start":"2027-01-01T00:00:00Z","duration":"1h"}`, `"forbidden"`},
		{"service.add", `{"id":"later","from":"alder","to":"N1","slices":1,"start":"2027-01-01T00:00:00Z","duration":"1h"}`, `"scheduled"`},
		{"service.resize", `{"id":"out","slices":1}`, `"ok"`},
		{"service.resize", `{"id":"out","slices":9}`, `"spectrum"`},
		{"service.remove", `{"id":"local"}`, `"not-found"`},
		{"link.fail", `{"a":"M1","b":"M2"}`, `no link joins`},
		{"link.fail", `{"link":"birc"}`, `unknown link`},
		{"link.fail", `{"a":"M3","b":"S1"}`, `"forbidden"`},
		{"link.fail", `{"a":"N2","b":"M2"}`, `"ok"`},
		{"service.remove", `{"id":"later"}`, `"ok"`},
		{"service.remove", `{"id":"out"}`, `"ok"`},
	} {
		// A claim of another domain does not count.
		reply, err := conn.Request("flextwin.cmd.main", fmt.Appendf(nil, `{"type":%q,"wait":true,"domain":"middle","data":%s}`, c.kind, c.data), servertest.Patience)
		twintest.Must(t, err)
		text := string(reply.Data)
		if !strings.Contains(text, c.want) || twintest.Leak(text, "north") != "" || strings.Contains(text, `["local"`) {
			t.Errorf("%s %s got %s, want %s and no secret", c.kind, c.data, text, c.want)
		}
	}
	for _, kind := range events.CommandTypes() {
		safe := slices.Contains([]string{"service.add", "service.resize", "service.remove", "link.fail", "link.repair"}, kind)
		if p := request(t, conn, fmt.Sprintf(`{"type":%q,"data":{}}`, kind)); safe == (p.Reason == events.ReasonForbidden) {
			t.Errorf("%s got %+v", kind, p)
		}
	}
	twintest.Must(t, conn.PublishRequest("flextwin.interior.middle.hello", "greeting", []byte("{}")))
	twintest.Same(t, "the status of a request", request(t, conn, `{"type":"service.add","data":{"from":"alder","to":"aspen","slices":1}}`).Status, events.StatusOK)
	twintest.Must(t, conn.Publish("end", nil))
	for msg := next(t, overheard); msg.Subject != "end"; msg = next(t, overheard) {
		if !strings.HasPrefix(msg.Subject, "flextwin.cmd.") && twintest.Leak(string(msg.Data), "north") != "" ||
			strings.HasPrefix(msg.Subject, "flextwin.evt.") || msg.Subject == "greeting" && len(msg.Data) > 0 {
			t.Errorf("overheard on %s: %s", msg.Subject, msg.Data)
		}
	}
}
