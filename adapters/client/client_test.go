package client_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"flextwin/adapters/client"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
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
