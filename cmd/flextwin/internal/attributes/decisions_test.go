package attributes_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/tapi"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// decision says which fields a reader is shown. Every field must be in one of its lists.
type decision struct{ shown, hidden string }

func (d decision) shows(t *testing.T, field string) bool {
	t.Helper()
	shown := slices.Contains(strings.Fields(d.shown), field)
	if shown == slices.Contains(strings.Fields(d.hidden), field) {
		t.Fatalf("decide whether %s is shown or hidden, and list it once in this test", field)
	}
	return shown
}

// toADomain is about the fields of requests and views, for a service within the reader's own domain.
var toADomain = decision{
	shown: `ID From To Destinations Gbps Slices Direction Route FirstSlice Width Protect Duration Start Deadline Chain Virtual
		ServedGbps Status End Shape Claims Priority Pinned`,
	hidden: "Lead Seed",
}

// inTAPI is about the attributes, in a connectivity service.
var inTAPI = decision{hidden: "Priority Pinned"}

func wantRedacted(t *testing.T, whole, redacted any) {
	t.Helper()
	got := fieldsOf(redacted)
	for name, want := range fieldsOf(whole) {
		if !toADomain.shows(t, name) {
			want = reflect.Zero(want.Type())
		}
		twintest.Same(t, "what a domain sees of "+name, got[name].Interface(), want.Interface())
	}
}

func TestRedactionDecidesOnEveryField(t *testing.T) {
	requests := everyKind(allAttributes())
	s := newBranch(t, requests...).State.Reader
	domain, err := domains.ViewOf(s, "own")
	twintest.Must(t, err)
	for _, r := range requests {
		seen, _ := domain.Event(&events.ServiceAdded{Request: r}, "")
		added, _ := seen.(*events.ServiceAdded)
		wantRedacted(t, &r, &added.Request)
	}
	whole := s.View("")
	seen := projections.SeenView(domain, s, whole).Services
	twintest.Same(t, "the number of services seen", len(seen), len(requests))
	for i := range seen {
		wantRedacted(t, &whole.Services[i], &seen[i])
	}
}

// readOnly is a T-API branch that takes no commands.
type readOnly struct {
	tapi.Branch
	state *state.Reader
}

func (b readOnly) State(context.Context, events.Point) (*state.Reader, error) { return b.state, nil }

func TestTAPIDecidesOnEveryAttribute(t *testing.T) {
	reply := func(a events.Attributes) string {
		w, r := httptest.NewRecorder(), httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/restconf/data/tapi-common:context", nil)
		twintest.Must(t, tapi.Serve(w, r, "/restconf", readOnly{state: newBranch(t, everyKind(a)[0]).State.Reader}))
		twintest.Same(t, "the status", w.Code, http.StatusOK)
		return w.Body.String()
	}
	without := reply(events.Attributes{})
	for name, a := range eachAttribute() {
		twintest.Same(t, "whether T-API shows "+name, reply(a) != without, inTAPI.shows(t, name))
	}
}
