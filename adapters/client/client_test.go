package client_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"flextwin/adapters/client"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
	"flextwin/projections/audit"
)

// hangUp stands for a connection that breaks before the reply.
const hangUp = 0

// scripted answers with the given statuses in turn, and reports the command ids that it saw.
func scripted(t *testing.T, statuses ...int) (client.Client, chan string) {
	ids, left := make(chan string, 100), make(chan int, len(statuses))
	for _, status := range statuses {
		left <- status
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ids <- r.Header.Get("Idempotency-Key")
		status := http.StatusOK
		if len(left) > 0 {
			status = <-left
		}
		if status == hangUp {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(status)
		_, _ = w.Write([]byte(`{}`))
	}))
	t.Cleanup(server.Close)
	return client.Client{Server: server.URL}, ids
}

func TestPassingFaultsAreTriedAgainUnderOneID(t *testing.T) {
	c, ids := scripted(t, http.StatusServiceUnavailable, http.StatusTooManyRequests, hangUp)
	for range 2 {
		twintest.Must(t, c.Do(t.Context(), twintest.Add("", 1), &events.Ack{}))
	}
	twintest.Same(t, "the tries of two commands", len(ids), 5)
	first := <-ids
	twintest.Same(t, "the ids of the retries", []string{<-ids, <-ids, <-ids}, []string{first, first, first})
	if next := <-ids; first == "" || next == first {
		t.Errorf("two commands have the ids %q and %q", first, next)
	}
}

func TestOtherAnswersAreFinal(t *testing.T) {
	for status, want := range map[int]events.Status{
		http.StatusConflict: events.StatusRefused, http.StatusNotFound: events.StatusInvalid,
		http.StatusUnprocessableEntity: events.StatusInvalid, http.StatusInternalServerError: events.StatusFailed,
	} {
		c, ids := scripted(t, status)
		err := c.Do(t.Context(), twintest.Add("", 1), &events.Ack{})
		if err == nil || events.AsProblem(err).Status != want || len(ids) != 1 {
			t.Errorf("%d: got %v after %d tries, want %s", status, err, len(ids), want)
		}
	}
}

func TestAMissingServerIsReportedWithAdvice(t *testing.T) {
	gone := httptest.NewServer(nil)
	gone.Close()
	if _, err := (client.Client{Server: gone.URL}).State(t.Context(), ""); err == nil || !strings.Contains(err.Error(), "flextwin serve") {
		t.Errorf("got %v", err)
	}
}

func TestAnAuditGoesOnFromPageToPage(t *testing.T) {
	c, rows := triangle(t.Context(), "pages"), make([]events.Row, 1200)
	for i := range rows {
		rows[i] = events.Row{Time: time.Date(2026, 3, 2, 0, 0, i, 0, time.UTC), Action: events.ActionAdd, Request: events.Request{From: "Kiel", To: "Ulm", Slices: 1}}
	}
	twintest.Must(t, c.Do(t.Context(), &events.ImportHistory{Rows: rows}, nil))
	last := int64(5)
	for entry, err := range c.Audit(t.Context(), audit.Filter{Types: []string{"service.added", "service.refused"}, After: last}) {
		twintest.Must(t, err)
		last++
		twintest.Same(t, "the next event", entry.Seq, last)
	}
	twintest.Same(t, "the last event", last, int64(2+len(rows)))
}

func TestFollowGoesOnAfterTheLastWholeEvent(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		after, _ := strconv.Atoi(r.URL.Query().Get("after"))
		if after == 3 {
			w.WriteHeader(http.StatusNotFound) // the branch is gone
			return
		}
		fmt.Fprintf(w, "event: event\ndata: {\"seq\":%d}\n\nevent: clock\ndata: {}\n\nevent: event\ndata: {\"seq\":", after+1)
	}))
	defer server.Close()
	var heard []string
	for entry, err := range (client.Client{Server: server.URL}).Follow(t.Context(), 1) {
		heard = append(heard, fmt.Sprint(entry.Seq, " ", err))
	}
	twintest.Same(t, "what was heard", heard, []string{"2 <nil>", "3 <nil>", "0 the server answered 404 Not Found"})
}

func TestEveryTryHasTheWholeBody(t *testing.T) {
	bodies := make(chan string, 2)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		bodies <- string(body)
		if len(bodies) == 1 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))
	defer server.Close()
	c := client.Client{Server: server.URL}
	for _, body := range []any{[]byte("[1]"), strings.NewReader("[1]"), []int{1}} {
		twintest.Must(t, c.Call(t.Context(), http.MethodPost, "history", nil, body, nil))
		twintest.Same(t, fmt.Sprintf("the tries of a %T", body), []string{<-bodies, <-bodies}, []string{"[1]", "[1]"})
	}
	if err := c.Call(t.Context(), http.MethodPost, "history", nil, bytes.NewBufferString("[1]"), nil); err == nil || len(bodies) > 0 {
		t.Errorf("a body that can be read only once gives %v", err)
	}
}
