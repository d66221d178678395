package server_test

import (
	"bytes"
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

// guarded starts a server that has tokens, and twintest.Triangle on main.
func guarded(t *testing.T, changes ...func(*server.Config)) *servertest.Server {
	t.Parallel()
	s := servertest.Start(t, append(changes, servertest.WithTokens)...)
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
	return s
}

func bearer(token string) []string { return []string{"Authorization", "Bearer " + token} }

func lastEvent(t *testing.T, s *servertest.Server, branch, eventType string) events.Record {
	t.Helper()
	all := s.On(t, branch).Events(url.Values{"type": {eventType}})
	return all[len(all)-1].Record
}

func TestEachRoleMayDoTheSameOnHTTPAndNATS(t *testing.T) {
	s := guarded(t)
	plan := func(step string) string { return `{"planner":"mine","seq":1,"steps":[` + step + `]}` }
	const operators = "operator admin"
	commands := []struct{ commandType, data, roles string }{
		{"service.add", `{"from":"A","to":"B","slices":1}`, operators},
		{"link.fail", `{"a":"A","b":"C"}`, "device " + operators},
		{"policy.set", `{"policy":{"k":2}}`, operators},
		{"branch.delete", `{"name":"absent"}`, operators},
		{"plan.approve", `{"plan":1}`, operators},
		{"plan.submit", plan(`{"op":"release","service":"absent"}`), "planner " + operators},
		{"plan.submit", plan(`{"op":"policy","policy":{"k":1}}`), operators},
		{"plan.submit", plan(`{"OP":"remove","service":"absent"}`), operators},
		{"plan.submit", plan(`{"op":"topology","network":{"links":[{"a":"X","b":"Y","km":1}]}},{"op":"release","service":"absent"}`), operators},
		{"plan.submit", `{"planner":"restoration","trigger":1,"seq":1,"steps":[]}`, operators},
		{"hardware.report", `{"confirmed":{"through":1}}`, ""},
	}
	routes := map[string]string{
		"GET /v1/branches/main/state": "viewer planner " + operators, "GET /metrics": "viewer planner " + operators,
		"GET /v1/whoami": "viewer planner device " + operators, "POST /v1/branches/main/topology": operators,
		"GET /restconf/data/tapi-common:context": "viewer planner " + operators,
		"GET /v1/tokens":                         "admin", "GET /v1/backup": "admin", "POST /v1/restore": "admin", "GET /v1/doctor": "admin",
	}
	for _, role := range []access.Role{access.Viewer, access.Planner, access.Device, access.Operator, access.Admin} {
		token := s.Token(t, "the "+string(role), role)
		conn := connectAs(t, s, token)
		isDenied := func(roles string) bool { return !slices.Contains(strings.Fields(roles), string(role)) }
		for _, c := range commands {
			for _, wait := range []string{"true", "false"} {
				message := `{"type":"` + c.commandType + `","wait":` + wait + `,"data":` + c.data + `}`
				status, _ := call(t, s, "POST /v1/branches/main/commands?wait="+wait, message, bearer(token)...)
				twintest.Same(t, "whether "+string(role)+" is denied "+message,
					[]bool{status == http.StatusForbidden, request(t, conn, message).Reason == events.ReasonForbidden}, []bool{isDenied(c.roles), isDenied(c.roles)})
			}
		}
		for line, roles := range routes {
			status, _ := call(t, s, line, "", bearer(token)...)
			twintest.Same(t, "whether "+string(role)+" is denied "+line, status == http.StatusForbidden, isDenied(roles))
		}
	}
	for line := range routes {
		exchange{line, "", 401, "needs a token"}.check(t, s)
		exchange{line, "", 401, "not one of this server's"}.check(t, s, bearer("ftw_guess")...)
	}
	for _, line := range []string{"GET /healthz", "GET /readyz", "GET /openapi.json"} {
		exchange{line, "", 200, ""}.check(t, s)
	}
}

func TestTheActorIsWhoWasAuthenticated(t *testing.T) {
	s := guarded(t)
	ada := s.On(t, events.Main)
	ada.Token, ada.Actor = s.Token(t, "ada", access.Operator), "grace"
	ada.Run(twintest.Add("over HTTP", 1))
	twintest.Same(t, "the actor over HTTP", lastEvent(t, s, events.Main, "service.added").Actor, "ada")

	history := requests(1, "row")
	history.Rows[0].Actor = "grace"
	ada.Run(history)
	twintest.Same(t, "the actor of a row", lastEvent(t, s, events.Main, "service.added").Actor, "ada")

	reply, err := connectAs(t, s, ada.Token).RequestMsg(&nats.Msg{
		Subject: "flextwin.cmd.main", Data: []byte(`{"type":"service.add","actor":"grace","data":{"id":"over NATS","from":"A","to":"C","slices":1}}`),
		Header: nats.Header{"Authorization": {"Bearer " + s.Config.Access.AdminToken}},
	}, servertest.Patience)
	twintest.Must(t, err)
	twintest.Must(t, events.ParseReply(reply.Data, &events.Ack{}))
	twintest.Same(t, "the actor over NATS", lastEvent(t, s, events.Main, "service.added").Actor, "ada")

	ada.Run(twintest.Cut())
	twintest.Same(t, "the actor of what it sets off", lastEvent(t, s, events.Main, "plan.started").Actor, "planner:restoration")
}

func TestWithoutTokensOnlyThisMachineGetsIn(t *testing.T) {
	s := withTriangle(t)
	for host, want := range map[string]int{"localhost:7420": 200, "[::1]:7420": 200, "rebound.example:7420": 403, "localhost.rebound.example": 403} {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/v1/branches", nil)
		twintest.Must(t, err)
		r.Host = host
		response, err := http.DefaultClient.Do(r)
		twintest.Must(t, err)
		twintest.Must(t, response.Body.Close())
		twintest.Same(t, "the status for "+host, response.StatusCode, want)
	}
	exchange{"GET /v1/backup", "", 403, ""}.check(t, s, "Sec-Fetch-Site", "cross-site")
	exchange{"POST /v1/tokens", `{"name":"x","role":"admin"}`, 403, ""}.check(t, s, "Origin", "http://other.example")
	exchange{"GET /v1/branches", "", 200, "main"}.check(t, s, "Sec-Fetch-Site", "same-origin")
	exchange{"POST /v1/branches/main/commands", `{"type":"hardware.report","data":{"confirmed":{"through":1}}}`, 403, "own use"}.check(t, s)

	// NATS's address is judged before anything listens on it.
	s.Stop()
	exposed := s.Config
	exposed.NATSListen = "0.0.0.0:0"
	if _, err := server.Start(t.Context(), exposed); err == nil || !strings.Contains(err.Error(), "FLEXTWIN_ADMIN_TOKEN") {
		t.Fatalf("a server without tokens on every address: %v", err)
	}
}

func TestABackupBringsItsTokensToAServerThatHasItsOwn(t *testing.T) {
	old := guarded(t)
	kept, revoked := old.Token(t, "kept", access.Viewer), old.Token(t, "revoked", access.Viewer)
	exchange{"DELETE /v1/tokens/revoked", "", 200, "revoked_at"}.check(t, old, bearer(old.Config.Access.AdminToken)...)
	_, file := call(t, old, "GET /v1/backup", "", bearer(old.Config.Access.AdminToken)...)

	fresh := servertest.Start(t, servertest.WithTokens)
	own := bearer(fresh.Config.Access.AdminToken)
	exchange{"POST /v1/restore", file, 200, `"tokens":3`}.check(t, fresh, own...)
	const state = "GET /v1/branches/main/state"
	exchange{state, "", 200, `"seq":`}.check(t, fresh, own...)
	exchange{state, "", 200, `"a":"A"`}.check(t, fresh, bearer(kept)...)
	exchange{state, "", 401, "revoked"}.check(t, fresh, bearer(revoked)...)
	fresh.On(t, events.Main).Verify()
}

func TestTLSOnHTTPAndNATS(t *testing.T) {
	certificate := servertest.Certificate(t, t.TempDir())
	s := guarded(t, func(c *server.Config) { c.Access.Certificate = certificate })
	twintest.Must(t, s.Send(t, events.Main, twintest.Add("s", 1)))
	_, err := s.NATS.TLSConnectionState()
	twintest.Must(t, err)

	stranger := s.On(t, events.Main)
	stranger.HTTP = nil
	if _, err := stranger.State(t.Context(), ""); err == nil || !strings.Contains(err.Error(), "--ca") {
		t.Errorf("a client that does not know the authority: %v", err)
	}
	stranger.Server = strings.Replace(s.URL, "https", "http", 1)
	if _, err := stranger.State(t.Context(), ""); err == nil || !strings.Contains(err.Error(), "https://") {
		t.Errorf("a client without TLS: %v", err)
	}
	if conn, err := nats.Connect(s.NATSURL, nats.Token(stranger.Token), nats.Secure(&tls.Config{})); err == nil {
		conn.Close()
		t.Error("NATS has a certificate that anyone trusts")
	}
}

func TestLimits(t *testing.T) {
	s := guarded(t)
	admin := bearer(s.Config.Access.AdminToken)
	const services = "POST /v1/branches/main/services"
	for _, e := range []exchange{
		{services, `{"from":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}`, 422, "deeper than 32"},
		{services, `{"id":"` + strings.Repeat("x", 201) + `","from":"A","to":"B","slices":1}`, 422, "longer than 200"},
		{services, "{\"id\":\"\xff\",\"from\":\"A\",\"to\":\"B\",\"slices\":1}", 422, "not UTF-8"},
		{services, `{"from":"A","to":"B","slices":16385}`, 422, "16384"},
		{"PATCH /v1/branches/main/policy", `{"policy":{"k":101}}`, 422, "100"},
		{"POST /v1/tokens", `{"name":"x","role":"viewer","colour":"red"}`, 422, "colour"},
	} {
		e.check(t, s, admin...)
	}

	t.Log("a body that is too large is refused before it is sent")
	r, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/v1/branches/main/commands", unread{t})
	twintest.Must(t, err)
	r.ContentLength, r.Header = 17<<20, http.Header{"Expect": {"100-continue"}, "Authorization": {"Bearer " + s.Token(t, "p", access.Planner)}}
	response, err := (&http.Transport{ExpectContinueTimeout: servertest.Patience, DisableKeepAlives: true}).RoundTrip(r)
	twintest.Must(t, err)
	twintest.Must(t, response.Body.Close())
	twintest.Same(t, "the status", response.StatusCode, http.StatusRequestEntityTooLarge)

	t.Log("a command above 1 MiB goes over NATS as it is")
	twintest.Must(t, s.Send(t, events.Main, requests(6000, strings.Repeat("x", 190))))

	s.SQL(t, `INSERT INTO branches (name, fork_seq, head_seq, start_time, created_at) SELECT 'b' || n, 0, 0, now(), now() FROM generate_series(2, 10000) n`)
	exchange{"POST /v1/branches", `{"name":"one-more"}`, 409, "10000 branches"}.check(t, s, admin...)
}

type unread struct{ t *testing.T }

func (u unread) Read([]byte) (int, error) {
	u.t.Error("the server asked for the body")
	return 0, io.EOF
}

func TestEachTokenHasItsOwnRate(t *testing.T) {
	s := guarded(t, func(c *server.Config) { c.Access.Rate = 5 })
	hasty, calm := s.Token(t, "hasty", access.Operator), s.Token(t, "calm", access.Viewer)
	conn := connectAs(t, s, hasty)
	for request(t, conn, `{}`).Reason != events.ReasonOverloaded {
		continue
	}
	for status := 0; status != http.StatusTooManyRequests; {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/v1/whoami", nil)
		twintest.Must(t, err)
		r.Header.Set("Authorization", "Bearer "+hasty)
		response, err := http.DefaultClient.Do(r)
		twintest.Must(t, err)
		twintest.Must(t, response.Body.Close())
		status = response.StatusCode
		twintest.Same(t, "whether there is a Retry-After", response.Header.Get("Retry-After") != "", status != http.StatusOK)
	}
	exchange{"GET /v1/whoami", "", 200, "calm"}.check(t, s, bearer(calm)...)
	patient := s.On(t, events.Main)
	patient.Token = hasty
	patient.Run(twintest.Add("s", 1))
}

func TestDecomposedAccentsMatchComposedNames(t *testing.T) {
	s := withTriangle(t)
	s.On(t, events.Main).Fork("Ma\u0308rz").Run(&events.ImportTopology{Network: events.Network{Links: []events.Link{{A: "Köln", B: "Ulm", KM: 1}}}})
	twintest.Same(t, "the reply over NATS", bytes.Contains(
		s.Request(t, "Ma\u0308rz", `{"type":"service.add","data":{"id":"u\u0308/1","from":"Ko\u0308ln","to":"Ulm","slices":1}}`), []byte(`"id":"ü/1"`)), true)
	exchange{"GET /v1/branches/Ma%CC%88rz/audit?link=Ko%CC%88ln,Ulm", "", 200, "ü/1"}.check(t, s)
	exchange{"DELETE /v1/branches/Ma%CC%88rz/services/u%CC%88%2F1", "", 200, "ü/1"}.check(t, s)
}

func TestOnlyAnAdminLearnsWhereTheDatabaseIs(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, servertest.WithTokens, func(c *server.Config) { c.Postgres = "" })
	for token, want := range map[string]string{s.Config.Access.AdminToken: s.PostgresURL, s.Token(t, "o", access.Operator): ""} {
		_, reply := call(t, s, "GET /v1/server", "", bearer(token)...)
		var info struct{ Postgres, NATS string }
		twintest.Must(t, json.Unmarshal([]byte(reply), &info))
		twintest.Same(t, "what is shown", []string{info.Postgres, info.NATS}, []string{want, s.NATSURL})
	}
}
