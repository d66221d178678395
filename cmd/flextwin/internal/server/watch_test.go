package server_test

import (
	"net/http"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestMetrics(t *testing.T) {
	s := withTriangle(t)
	s.On(t, events.Main).Run(twintest.Add("s", 2), twintest.Cut())
	s.On(t, events.Main).Fork("chosen-by-a-client").Run(twintest.Add("t", 1))
	s.Request(t, events.Main, `{"type":"service.add","data":{"from":"A","to":"B","slices":9}}`)
	s.Request(t, events.Main, `{"type":"chosen-by-a-client"}`)
	call(t, s, "GET /chosen-by-a-client", "")

	var text string
	servertest.Eventually(t, "the followers have caught up", func() bool {
		_, text = call(t, s, "GET /metrics", "")
		return strings.Contains(text, "flextwin_relay_lag_events 0\n") && strings.Contains(text, `flextwin_projection_lag_events{branch="main"} 0`)
	})
	for _, want := range []string{
		`flextwin_command_duration_seconds_count{status="ok",type="service.add"} 2`,
		`flextwin_command_duration_seconds_count{status="refused",type="service.add"} 1`,
		`flextwin_refusals_total{reason="spectrum"} 1`,
		`flextwin_turned_away_total{reason="invalid"} 1`,
		`flextwin_plans_total{branch="main",outcome="started"} 1`,
		`flextwin_events_total{branch="other",type="service.added"} 1`,
		`flextwin_http_request_duration_seconds_count{code="404",route="unknown"} 1`,
		`flextwin_commit_group_size_bucket{le="1"} `, "flextwin_spectrum_used_ratio 0.16", // 2 slices on 2 of 3 links of 8
		"flextwin_links_down 1", "flextwin_services 1", "flextwin_branches 2", "flextwin_ready 1",
	} {
		if !strings.Contains(text, "\n"+want) {
			t.Errorf("there is no %s", want)
		}
	}
	if strings.Contains(text, "chosen-by-a-client") {
		t.Error("a client has chosen a label's value")
	}
}

func TestARequestIDLeadsFromTheCallToItsEvents(t *testing.T) {
	s := withTriangle(t)
	// Two calls may share an id, and one that is not fit for a log is replaced.
	for _, given := range []string{"", "trace-1", "trace-1", "two words"} {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/v1/branches/main/services", strings.NewReader(`{"from":"A","to":"B","slices":1}`))
		twintest.Must(t, err)
		r.Header.Set("X-Request-Id", given)
		response, err := http.DefaultClient.Do(r)
		twintest.Must(t, err)
		twintest.Must(t, response.Body.Close())
		id := response.Header.Get("X-Request-Id")
		twintest.Same(t, "the status, and whether the id is kept", []any{response.StatusCode, id == given}, []any{201, given == "trace-1"})
		twintest.Same(t, "the event's request id", lastEvent(t, s, events.Main, "service.added").RequestID, id)
	}
	s.Request(t, events.Main, `{"request_id":"n1","type":"history.import","data":{"rows":[{"time":"2026-03-01T00:00:00Z","action":"add","from":"A","to":"C","slices":1}]}}`)
	twintest.Same(t, "the request id over NATS", lastEvent(t, s, events.Main, "service.added").RequestID, "n1")
	s.On(t, events.Main).Verify()
}
