package tapi_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/tapi"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

const (
	contextPath = "/data/tapi-common:context"
	services    = contextPath + "/tapi-connectivity:connectivity-context"
	north       = contextPath + "/tapi-topology:topology-context/topology=north"

	ends = `"end-point": [{"local-id": "1", "service-interface-point": {"service-interface-point-uuid": "Kiel"}},
		{"local-id": "2", "service-interface-point": {"service-interface-point-uuid": "Ulm"}}]`
	gbps100 = `"requested-capacity": {"total-size": {"value": "100", "unit": "GBPS"}}`
	ownUUID = "0b7a3c1e-5d2f-4e8a-9c41-7f6e5d4c3b2a"
)

// branch is the kernel without a log.
type branch struct {
	t testing.TB
	kernel.Runner
}

func (b *branch) State(context.Context, events.Point) (*state.Reader, error) {
	return b.Runner.State.Freeze(), nil
}

func (b *branch) Do(_ context.Context, c events.Command, result any) error {
	decided, err := b.Runner.Do(time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC), "test", c)
	if err != nil {
		return err
	}
	if p := kernel.Refusal(kernel.Outcome(decided)); p != nil {
		return p
	}
	reply, _ := json.Marshal(kernel.Result(decided, b.Runner.State.Reader))
	return json.Unmarshal(reply, result)
}

func (b *branch) run(commands ...events.Command) *branch {
	for _, c := range commands {
		if err := b.Do(b.t.Context(), c, new(events.Ack)); err != nil {
			b.t.Fatal(err)
		}
	}
	return b
}

var network = events.Network{Name: "north", Grid: events.Grid{Slices: 32}, Links: []events.Link{
	{A: "Kiel", B: "Hamburg", KM: 90.5, RiskGroups: []string{"canal"}},
	{A: "Hamburg", B: "Ulm", KM: 600, OffLimits: []events.Range{{FromTHz: 191.6, ToTHz: 191.65}}},
	{A: "Kiel", B: "Ulm", KM: 800}, {A: "Ulm", B: "Basel, CH", KM: 250},
}}

func newBranch(t testing.TB) *branch {
	return (&branch{t, kernel.Runner{State: state.New()}}).run(&events.ImportTopology{Network: network})
}

func busyBranch(t testing.TB) *branch {
	return newBranch(t).run(
		&events.AddService{Request: events.Request{ID: "safe", From: "Kiel", To: "Ulm", Gbps: 0.5, Protect: true}},
		&events.AddService{Request: events.Request{ID: "cut", From: "Basel, CH", To: "Hamburg", Slices: 3, Direction: events.OneWay}},
		&events.FailLink{LinkRef: events.LinkRef{A: "Ulm", B: "Basel, CH"}},
	)
}

func decode(t testing.TB, text string) (value map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil && text != "" {
		t.Fatalf("%v: %s", err, text)
	}
	return value
}

func (b *branch) serve(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	if err := tapi.Serve(w, r, "/restconf", b); err != nil {
		b.t.Fatal(err)
	}
	return w
}

func (b *branch) call(status int, method, path, body string) (*httptest.ResponseRecorder, map[string]any) {
	b.t.Helper()
	w := b.serve(httptest.NewRequest(method, "/restconf"+path, strings.NewReader(body)))
	if w.Code != status {
		b.t.Fatalf("%s %s %s: got %d %s, want %d", method, path, body, w.Code, w.Body, status)
	}
	return w, decode(b.t, w.Body.String())
}

func (b *branch) get(path string) map[string]any {
	b.t.Helper()
	_, reply := b.call(200, "GET", path, "")
	return reply
}

func (b *branch) want(path, want string) {
	b.t.Helper()
	got, _ := json.Marshal(b.get(path))
	if wanted, _ := json.Marshal(decode(b.t, want)); string(got) != string(wanted) {
		b.t.Errorf("%s:\ngot  %s\nwant %s", path, got, wanted)
	}
}

func service(members ...string) string {
	return `{"tapi-connectivity:connectivity-service": [{` + strings.Join(members, ",") + `}]}`
}

func endsAt(lowerMHz, upperMHz int) string {
	return strings.Replace(ends, `"local-id": "1"`, fmt.Sprintf(`"local-id": "1",
		"tapi-photonic-media:media-channel-connectivity-service-end-point-spec": {"mc-config": {"spectrum": {"lower-frequency": %d, "upper-frequency": "%d"}}}`,
		lowerMHz, upperMHz), 1)
}

func TestAServiceIsCreatedReadAndDeleted(t *testing.T) {
	b := newBranch(t)
	w, _ := b.call(201, "POST", services, service(`"uuid": "`+ownUUID+`"`, endsAt(191350000, 191400000)))
	location := strings.TrimPrefix(w.Header().Get("Location"), "/restconf")
	b.want(location+"?fields=uuid;operational-state;requested-capacity", `{"tapi-connectivity:connectivity-service": [
		{"uuid": "`+ownUUID+`", "operational-state": "ENABLED", "requested-capacity": {"total-size": {"value": 50, "unit": "GHz"}}}]}`)

	const edges = "?fields=available-spectrum(lower-frequency;upper-frequency);occupied-spectrum/lower-frequency"
	b.want(north+"/node=Ulm/owned-node-edge-point=Hamburg-Ulm/media-channel-node-edge-point-spec/mc-pool"+edges, `{"tapi-photonic-media:mc-pool": {
		"occupied-spectrum": [{"lower-frequency": 191350000}], "available-spectrum": [{"lower-frequency": 191300000, "upper-frequency": 191350000},
		{"lower-frequency": 191400000, "upper-frequency": 191600000}, {"lower-frequency": 191650000, "upper-frequency": 191700000}]}}`)
	// Kiel's other link is empty.
	b.want(contextPath+"/service-interface-point=Kiel/media-channel-service-interface-point-spec/mc-pool"+edges, `{"tapi-photonic-media:mc-pool": {
		"occupied-spectrum": [{"lower-frequency": 191350000}], "available-spectrum": [{"lower-frequency": 191300000, "upper-frequency": 191700000}]}}`)

	b.call(409, "POST", services, service(`"uuid": "`+ownUUID+`"`, ends, gbps100))
	b.call(204, "DELETE", location, "")
	b.call(404, "GET", location, "")
	b.call(404, "DELETE", location, "")
}

func TestConstraintsReachTheRequest(t *testing.T) {
	for members, want := range map[string]string{
		gbps100: "Kiel – Hamburg – Ulm, slice 0;",
		`"requested-capacity": {"total-size": {"value": 37500, "unit": "MHz"}}`:         "Kiel – Hamburg – Ulm, slices 0–2;",
		gbps100 + `, "include-link": ["Kiel-Ulm"]`:                                      "Kiel – Ulm, slice 0;",
		gbps100 + `, "include-link": ["Hamburg-Ulm", "Kiel-Hamburg"]`:                   "Kiel – Hamburg – Ulm, slice 0;",
		gbps100 + `, "include-node": ["Kiel", "Ulm"], "exclude-link": []`:               "Kiel – Ulm, slice 0;",
		gbps100 + `, "connectivity-direction": "UNIDIRECTIONAL"`:                        "Kiel – Hamburg – Ulm, slice 0;one-way",
		gbps100 + `, "resilience-type": {"protection-type": "ONE_PLUS_ONE_PROTECTION"}`: "Kiel – Hamburg – Ulm, slice 0;Kiel – Ulm, slice 0;",
	} {
		b, got := newBranch(t), ""
		b.call(201, "POST", services+"/connectivity-service/", service(ends, members))
		for _, lp := range b.Runner.State.View("").Lightpaths {
			got += lp.String() + ";" + lp.Direction
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", members, got, want)
		}
	}
}

func TestErrorsAreRESTCONFDocumentsAndChangeNothing(t *testing.T) {
	b := busyBranch(t)
	before := b.Runner.State.Hash()
	for _, c := range []struct {
		status                  int
		tag, method, path, body string
	}{
		{404, "invalid-value", "GET", north + "/node=Bonn", ""},
		{404, "invalid-value", "POST", "/operations/tapi-common:reboot", ""},
		{405, "operation-not-supported", "DELETE", north, ""},
		{400, "invalid-value", "GET", contextPath + "?depth=0", ""},
		{400, "invalid-value", "GET", contextPath + "?fields=a(b", ""},
		{400, "invalid-value", "GET", contextPath + "?filter=x", ""},
		{400, "malformed-message", "POST", services, "{"},
		{400, "missing-element", "POST", services, service(ends)},
		{400, "missing-element", "POST", "/operations/tapi-connectivity:delete-connectivity-service", "{}"},
		{400, "invalid-value", "POST", services, service(strings.Replace(ends, "Ulm", "Bonn", 1), gbps100)},
		{400, "invalid-value", "POST", services, service(endsAt(191351000, 191400000))},
		{400, "invalid-value", "POST", services, service(ends, gbps100, `"include-link": ["Kiel-Hamburg"]`)},
		{409, "resource-denied", "POST", services, service(endsAt(191300000, 191350000))},
		{409, "data-exists", "POST", services, service(`"uuid": "safe"`, ends, gbps100)},
		{501, "operation-not-supported", "POST", services, service(ends, gbps100, `"exclude-node": ["Hamburg"]`)},
		{413, "too-big", "POST", services, strings.Repeat(" ", 2<<20)},
	} {
		w, _ := b.call(c.status, c.method, c.path, c.body)
		pattern := `^\{"ietf-restconf:errors":\{"error":\[\{.*"error-message":".+","error-tag":"` + c.tag + `","error-type":"(protocol|application)"\}\]\}\}`
		if !regexp.MustCompile(pattern).Match(w.Body.Bytes()) || w.Header().Get("Content-Type") != "application/yang-data+json" {
			t.Errorf("%s %s: got %s, want %s", c.method, c.path, w.Body, c.tag)
		}
	}
	if b.Runner.State.Hash() != before {
		t.Error("the state changed")
	}
}

func TestACutShowsOnTheLinkAndItsServices(t *testing.T) {
	b := busyBranch(t)
	b.want(north+"/link=Ulm-Basel%2C%20CH/operational-state", `{"tapi-topology:operational-state": "DISABLED"}`)
	b.want(services+"?fields=connectivity-service/operational-state", `{"tapi-connectivity:connectivity-context":
		{"connectivity-service": [{"operational-state": "ENABLED"}, {"operational-state": "DISABLED"}]}}`)
	b.want(north+"?depth=1", `{"tapi-topology:topology": [{}]}`)
}

func TestEveryReferenceResolves(t *testing.T) {
	w, _ := busyBranch(t).call(200, "GET", contextPath, "")
	references := regexp.MustCompile(`-uuid":"([^"]+)"`).FindAllStringSubmatch(w.Body.String(), -1)
	for _, m := range references {
		if n := strings.Count(w.Body.String(), `"uuid":"`+m[1]+`"`); n != 1 {
			t.Errorf("%d objects have the uuid %s", n, m[1])
		}
	}
	if len(references) < 100 {
		t.Errorf("only %d references", len(references))
	}
}

// Clients store uuids, so these must never change.
func TestUUIDsAreStable(t *testing.T) {
	b := busyBranch(t)
	b.want(north+"/node=Kiel/uuid", `{"tapi-topology:uuid": "e69ddf1e-9f9f-55f0-95b7-0e587372748c"}`)
	b.want(contextPath+"/service-interface-point=Kiel/uuid", `{"tapi-common:uuid": "520f7a34-6165-5e6b-9fea-b1e91ff84e61"}`)
	b.want(services+"/connectivity-service=9e9df09d-2e71-5820-ac4d-e532ad7369c1/name=SERVICE_NAME/value", `{"tapi-connectivity:value": "safe"}`)
}

func TestTheContextReadsBackAsTheNetwork(t *testing.T) {
	w, _ := busyBranch(t).call(200, "GET", contextPath, "")
	file, err := networkfile.Read("context", w.Body.Bytes(), networkfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var want events.Network
	for _, l := range network.Links {
		want.Links = append(want.Links, events.Link{A: l.A, B: l.B, KM: l.KM})
	}
	if changes := topology.Diff(want, file.Network); len(changes) > 0 || len(file.Demands) != 2 || file.Demands[1].From != "Basel, CH" {
		t.Errorf("got %v and %+v", changes, file.Demands)
	}
}

func FuzzServe(f *testing.F) {
	f.Add(services, "", service(endsAt(191350000, 191400000), `"include-node": ["Hamburg"]`))
	f.Add("/operations/tapi-connectivity:create-connectivity-service", "", `{"input": {`+ends+`, "connectivity-constraint": {`+gbps100+`}}}`)
	f.Add(north+"/node=Kiel", "depth=2&fields=name(value);uuid", "")
	f.Fuzz(func(t *testing.T, path, query, body string) {
		r := httptest.NewRequest("POST", "/", strings.NewReader(body))
		r.URL.Path, r.URL.RawQuery = "/restconf/"+path, query
		if body == "" {
			r.Method = "GET"
		}
		b := busyBranch(t)
		decode(t, b.serve(r).Body.String())
		if err := b.Runner.State.Check(); err != nil {
			t.Fatal(err)
		}
	})
}
