package main

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

var oneLink = events.Network{Links: []events.Link{{A: "Kiel", B: "Ulm", KM: 700}}}

func TestEditsThatArriveTogetherLoseNothing(t *testing.T) {
	t.Parallel()
	b := servertest.Start(t).On(t, events.Main)
	b.Run(&events.EditTopology{Network: &oneLink})
	const editors = 16
	var all sync.WaitGroup
	for i := range editors {
		all.Go(func() {
			name := fmt.Sprint("site", i)
			edit := &events.EditTopology{AddNodes: []events.Node{{Name: name}}, AddLinks: []events.Link{{A: "Ulm", B: name, KM: 10}}}
			if err := b.Do(t.Context(), edit, new(events.Ack)); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	if v := b.View(""); len(v.Nodes) != 2+editors || len(v.Links) != 1+editors {
		t.Errorf("got %d nodes and %d links", len(v.Nodes), len(v.Links))
	}
	b.Verify()
}

func TestTAPIWritesAreCommandsInTheLog(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	b := s.On(t, events.Main)
	b.Run(&events.EditTopology{Network: &oneLink})
	fork := b.Fork("restconf")
	call := func(status int, method, path, body string) (location, reply string) {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), method, s.URL+path, strings.NewReader(body))
		twintest.Must(t, err)
		response, err := http.DefaultClient.Do(request)
		twintest.Must(t, err)
		defer response.Body.Close()
		data, err := io.ReadAll(response.Body)
		twintest.Must(t, err)
		if response.StatusCode != status {
			t.Fatalf("%s %s: got %s %s", method, path, response.Status, data)
		}
		return response.Header.Get("Location"), string(data)
	}
	const services = "/restconf/data/tapi-common:context/tapi-connectivity:connectivity-context"
	const service = `{"connectivity-service": {"requested-capacity": {"total-size": {"value": 400, "unit": "GBPS"}}, "end-point": [
		{"service-interface-point": {"service-interface-point-uuid": "Kiel"}}, {"service-interface-point": {"service-interface-point-uuid": "Ulm"}}]}}`

	location, _ := call(201, "POST", services, service)
	_, before := call(200, "GET", location, "")
	s.Restart()
	if _, after := call(200, "GET", location, ""); after != before {
		t.Errorf("a restart changed\n%s to\n%s", before, after)
	}
	call(404, "GET", location+"?at=1", "")
	call(204, "DELETE", location, "")
	var got []string
	for _, e := range s.On(t, events.Main).Events(url.Values{"actor": {"tapi"}}) {
		got = append(got, e.Type)
	}
	if fmt.Sprint(got) != "[service.added service.removed]" {
		t.Errorf("got %v", got)
	}

	location, _ = call(201, "POST", "/v1/branches/restconf"+services, service)
	call(200, "GET", location, "")
	if onFork, onMain := s.On(t, fork.Branch).View(""), s.On(t, events.Main).View(""); len(onFork.Services) != 1 || len(onMain.Services) != 0 {
		t.Errorf("got %v on the fork and %v on main", onFork.Services, onMain.Services)
	}
	call(404, "GET", "/v1/branches/none"+services, "")
	if _, reply := call(200, "GET", "/.well-known/host-meta", ""); !strings.Contains(reply, `href="/restconf"`) {
		t.Errorf("got %s", reply)
	}
}
