package server_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/twin/twintest"
)

func TestAnExportedNetworkCanBeSentBack(t *testing.T) {
	s := withTriangle(t)
	const main = "/v1/branches/main/"
	_, exported := call(t, s, "GET "+main+"topology", "")
	if !strings.Contains(exported, `"version": 1`) {
		t.Fatalf("the export has no version: %s", exported)
	}
	with := func(keys string) string { return strings.Replace(exported, `"version": 1`, keys, 1) }
	for _, route := range []struct{ path, body string }{
		{"solve/rmsa", `{"network":NET,"heuristic":true,"demands":[{"from":"A","to":"B","slices":1}]}`},
		{"topology/edit", `{"network":NET}`},
		{"commands", `{"type":"topology.import","data":{"network":NET}}`},
		{"commands", `{"type":"history.import","data":{"into":"past","network":NET,"rows":[{"time":"2026-03-01T00:00:00Z","action":"fail","from":"A","to":"B"}]}}`},
	} {
		send := func(network string, status int, want string) {
			exchange{"POST " + main + route.path, strings.Replace(route.body, "NET", network, 1), status, want}.check(t, s)
		}
		send(with(`"novelty": true, "version": 2`), 422, "use a newer flextwin")
		send(with(`"version": 1, "novelty": true`), 422, `unknown field \"novelty\"`)
		send(exported, 200, "")
	}
	step := `{"type":"plan.submit","data":{"steps":[{"op":"topology","network":` + with(`"version": 2`) + `}]}}`
	exchange{"POST " + main + "commands", step, 422, "use a newer flextwin"}.check(t, s)
	exchange{"POST " + main + "services", `{"from":"A","to":"B","slices":1,"version":1}`, 422, "unknown field"}.check(t, s)

	_, reply := call(t, s, "GET /v1/branches/past/audit?limit=1", "")
	var trail struct {
		Events []struct {
			Data struct{ Network map[string]any }
		}
	}
	twintest.Must(t, json.Unmarshal([]byte(reply), &trail))
	if stored := trail.Events[0].Data.Network; stored["links"] == nil || stored["version"] != nil {
		t.Errorf("the event has the network %v", stored)
	}
}

func TestNoRouteMindsWhatCurlCallsABody(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	_, document := call(t, s, "GET /openapi.json", "")
	var api struct{ Paths map[string]map[string]any }
	twintest.Must(t, json.Unmarshal([]byte(document), &api))
	if api.Paths["/v1/branches/{branch}/mapping/solve"]["post"] == nil {
		t.Fatal("the document has no routes")
	}
	fill := strings.NewReplacer("{branch}", "main", "{problem}", "rmsa")
	for path, methods := range api.Paths {
		for _, method := range []string{http.MethodPost, http.MethodPatch} {
			if methods[strings.ToLower(method)] == nil {
				continue
			}
			line := method + " " + fill.Replace(path)
			want, _ := call(t, s, line, `{"nonsense":1}`)
			if got, reply := call(t, s, line, `{"nonsense":1}`, "Content-Type", "application/x-www-form-urlencoded"); got != want {
				t.Errorf("%s: got %d as a form and %d as JSON: %s", line, got, want, reply)
			}
		}
	}
}

func TestAWeightIsForFilesOfVirtualNetworks(t *testing.T) {
	s := withTriangle(t)
	const file, batch = `{"networks":[{"id":"v","kind":"opaque","weight":2,"links":[{"from":"A","to":"B","slices":1}]}]}`, "POST /v1/branches/main/vnets/batch"
	exchange{batch, file, 422, "weight"}.check(t, s)
	_, requests := call(t, s, "POST /v1/vnets/read", file)
	exchange{batch, requests, 200, `"accepted":1`}.check(t, s)
}

func TestWhatIsPastALimitIsToldTheLimit(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	const main = "POST /v1/branches/main/"
	table := "a,b,km\n" + strings.Repeat("A,B,1\n", 300_000)
	form := "--x\r\nContent-Disposition: form-data; name=\"network\"; filename=\"long.csv\"\r\n\r\n" + table + "\r\n--x--\r\n"
	edit := `{"network":{"links":[` + strings.Repeat(`{"a":"A","b":"B","km":1},`, 100_000) + `{}]}}`
	for _, e := range []exchange{
		{main + "topology", table, 422, "upload:220001: the file has too many links"},
		{main + "topology", form, 422, "long.csv:220001: the file has too many links"},
		{main + "topology/edit", edit, 422, "the limit of a network is 100000"},
		{main + "plans", `{"steps":[` + strings.Repeat("{},", 200_000) + "{}]}", 422, "next to nothing"},
		{"POST /v1/vnets/read", "links:\n" + strings.Repeat("- {}\n", 100_000), 422, "from 1 to 256 links"},
		{main + "commands", `{"type":"policy.set","data":{"policy":{"cooldown":"200000d"}}}`, 422, "out of range; use off, or a duration from 1s to 1000d"},
		{"GET /v1/branches/main/state?at=9999-01-01T00:00:00Z", "", 422, "out of range"},
	} {
		if status, reply := call(t, s, e.line, e.body); status != e.status || !strings.Contains(reply, e.want) {
			t.Errorf("%s: got %d %.300s; want %d with %s", e.line, status, reply, e.status, e.want)
		}
	}
	if reply := string(s.Request(t, "main", `{"type":"topology.edit","data":`+edit+"}")); !strings.Contains(reply, "the limit of a network is 100000") {
		t.Errorf("over NATS: %.300s", reply)
	}
}
