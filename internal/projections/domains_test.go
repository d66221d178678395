package projections_test

import (
	"encoding/json"
	"testing"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/twintest"
)

// operators has one service across three domains, and one inside the south.
func operators(t *testing.T) *history {
	h := newHistory(t, twintest.Operators())
	h.do(&events.AddService{Request: events.Request{ID: "across", From: "alder", To: "cedar", Slices: 2}},
		&events.AddService{Request: events.Request{ID: "southern", From: "cedar", To: "cypress", Slices: 1}})
	return h
}

func (h *history) viewOf(domain string) *domains.DomainView {
	view, err := domains.ViewOf(h.state(), domain)
	twintest.Must(h.t, err)
	return view
}

func wantNoLeak(t *testing.T, domain string, seen any) {
	t.Helper()
	encoded, err := json.Marshal(seen)
	twintest.Must(t, err)
	if name := twintest.Leak(string(encoded), domain); name != "" {
		t.Errorf("%s learns of %s: %s", domain, name, encoded)
	}
}

func TestADomainSeesItsOwnServicesAndOnlyAbstractionsOfOthers(t *testing.T) {
	h := operators(t)
	for domain, want := range map[string][]string{"north": {"across"}, "middle": {"across"}, "south": {"across", "southern"}} {
		seen := projections.SeenView(h.viewOf(domain), h.state(), h.view())
		wantNoLeak(t, domain, seen)
		var services []string
		for _, svc := range seen.Services {
			services = append(services, svc.ID)
		}
		twintest.Same(t, "the services that "+domain+" sees", services, want)
		abstracted := map[string]bool{}
		for _, l := range seen.AbstractLinks {
			abstracted[l.Domain] = true
		}
		twintest.Same(t, "how many domains are abstracted, and whether its own is", []any{len(abstracted), abstracted[domain]}, []any{2, false})
	}
}

func TestRecordsAndStoriesKeepOtherDomainsInteriors(t *testing.T) {
	h := operators(t)
	h.do(&events.FailLink{LinkRef: events.LinkRef{A: "M1", B: "birch"}})
	north := h.viewOf("north")
	h.fold(func(e events.Event) {
		seen, _ := projections.SeenRecord(north, h.record(e), "")
		wantNoLeak(t, "north", seen)
		twintest.Same(t, "the hash and the command's id", []any{seen.Hash, seen.CommandID}, []any{events.Hash{}, ""})
	})

	story, err := projections.TellSeen(north, h.past("across"))
	twintest.Must(t, err)
	wantNoLeak(t, "north", story)
	wantWords(t, story.Lines[0].Text, "alder")
	story, err = projections.TellSeen(north, h.past("southern"))
	twintest.Must(t, err)
	twintest.Same(t, "the story of another domain's service", story, nil)
}
