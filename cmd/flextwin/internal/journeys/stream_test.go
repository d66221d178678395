package journeys

import (
	"bufio"
	"encoding/json"
	"fmt"
	"iter"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

// listen yields the kind and the data of each message of a branch's stream.
func listen(t *testing.T, s *servertest.Server, path string, header http.Header) iter.Seq2[string, []byte] {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/v1/branches/"+path, nil)
	twintest.Must(t, err)
	request.Header = header
	return func(yield func(string, []byte) bool) {
		reply, err := (&http.Client{Timeout: servertest.Patience}).Do(request)
		twintest.Must(t, err)
		defer reply.Body.Close()
		twintest.Same(t, "the status", reply.StatusCode, http.StatusOK)
		lines, kind := bufio.NewScanner(reply.Body), ""
		for lines.Scan() {
			field, value, _ := strings.Cut(lines.Text(), ": ")
			if field == "event" {
				kind = value
			} else if field == "data" && !yield(kind, []byte(value)) {
				return
			}
		}
		twintest.Must(t, lines.Err())
	}
}

func TestTheStreamResumesWithNoGapWhileEventsCome(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("inherited", "Kiel", "Ulm", 100))
	trial := main.Fork("trial")
	last, written := trial.View("").Seq+60, make(chan struct{})
	go func() {
		defer close(written)
		for range 60 {
			if err := trial.Do(t.Context(), advance(time.Second), &events.Ack{}); err != nil {
				t.Error(err)
			}
		}
	}()
	for heard := int64(0); heard < last; {
		// The header is the browser's, and is newer than the address that it comes with.
		for kind, data := range listen(t, s, "trial/events?state=true&after=0", http.Header{"Last-Event-Id": {fmt.Sprint(heard)}}) {
			var message struct{ Seq int64 }
			twintest.Must(t, json.Unmarshal(data, &message))
			if kind == "state" {
				twintest.Same(t, "the state's event", message.Seq, heard)
			}
			if kind != "event" {
				continue
			}
			heard++
			twintest.Same(t, "the next event", message.Seq, heard)
			if heard%7 == 0 || heard == last {
				break
			}
		}
	}
	<-written

	err := trial.Call(t.Context(), http.MethodGet, "events", url.Values{"after": {"999"}}, nil, nil)
	twintest.Same(t, "a start beyond the end", events.AsProblem(err).Status, events.StatusInvalid)
	for range listen(t, s, "trial/events", http.Header{}) { // ends with its branch, or listen fails
		_ = main.Do(t.Context(), &events.DeleteBranch{Name: "trial"}, &events.Ack{}) // all but the first are turned down
	}
}

func TestSeriesAndMarks(t *testing.T) {
	t.Parallel()
	_, main := serve(t, add("s1", "Kiel", "Bonn", 800), advance(time.Hour), add("s2", "Kiel", "Bonn", 800),
		&events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, advance(90*time.Minute), cut("Kiel-Bonn"))
	twintest.Same(t, "a request with no route", events.AsProblem(main.Do(t.Context(), add("s3", "Kiel", "Bonn", 9000), &events.Ack{})).Status, events.StatusRefused)
	main.Run(advance(30 * time.Minute))
	for query, want := range map[string]string{
		"steps=3":                            "00:00 0.125 1 0 {1 0}; 01:00 0.25 2 0 {1 0}; 02:00 0.25 2 0 {0 0}; 03:00 0.25 2 2 {0 1}; ",
		"steps=1&since=2026-03-01T02:00:00Z": "02:00 0.25 2 0 {0 0}; 03:00 0.25 2 2 {0 1}; ",
	} {
		var series projections.Series
		values, _ := url.ParseQuery(query)
		twintest.Must(t, main.Call(t.Context(), http.MethodGet, "series", values, nil, &series))
		got := ""
		for _, s := range series.Samples {
			got += fmt.Sprintf("%s %v %d %d %v; ", s.Time.Format("15:04"), s.SpectrumUsed, s.Services, s.ServicesDown, s.Tally)
		}
		twintest.Same(t, query, got, want)
	}

	var marks projections.Marks
	twintest.Must(t, main.Call(t.Context(), http.MethodGet, "marks", nil, nil, &marks))
	if len(marks.List) != 1 || marks.List[0].Kind != "cut" || !marks.List[0].Time.Equal(servertest.Epoch.Add(150*time.Minute)) {
		t.Errorf("the marks are %+v", marks.List)
	}
}
