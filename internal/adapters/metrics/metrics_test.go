package metrics

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
)

func TestEveryCounterHasItsSeriesFromTheStart(t *testing.T) {
	m := New()
	series := func() []string {
		page := httptest.NewRecorder()
		m.Handler().ServeHTTP(page, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
		return regexp.MustCompile(`(?m)^flextwin_\w+_total\S*`).FindAllString(page.Body.String(), -1)
	}
	before := series()
	for _, reply := range []string{
		`{"status":"ok"}`, `{"status":"refused","reason":"pinned"}`, `{"status":"unavailable","reason":"overloaded"}`, `{"status":"invalid"}`, `garbled`,
	} {
		m.Submitter(func(_ string, _ events.Message, answer func([]byte)) { answer([]byte(reply)) })(events.Main, events.Message{}, func([]byte) {})
	}
	for _, p := range []*events.Problem{
		{Reason: events.ReasonUnauthenticated}, {Reason: events.ReasonForbidden}, events.Invalidf("no JSON"), events.Unavailablef("no parcel"),
	} {
		m.TurnedAway(p)
	}
	m.Request("state", http.StatusServiceUnavailable, 0)
	for _, name := range append(series(), `flextwin_events_total{branch="main",type="link.failed"}`, `flextwin_plans_total{branch="other",outcome="undone"}`) {
		if !slices.Contains(before, name) {
			t.Errorf("%s is not among:\n%s", name, strings.Join(before, "\n"))
		}
	}
}
