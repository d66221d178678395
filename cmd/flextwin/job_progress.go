package main

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"slices"
	"time"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/progress"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/wait"
)

// jobWatcher shows on the terminal how far the server has come with a request that takes long. It is the
// client's transport, so every command has it.
type jobWatcher struct {
	next http.RoundTripper
	// asker is the client as it was without the watcher.
	asker client.Client
	line  *progress.Line
}

func watchJobs(c client.Client, line *progress.Line) *http.Client {
	c.NoRetry = true
	next := cmp.Or(cmp.Or(c.HTTP, http.DefaultClient).Transport, http.DefaultTransport)
	return &http.Client{Transport: jobWatcher{next, c, line}}
}

func (w jobWatcher) RoundTrip(request *http.Request) (*http.Response, error) {
	ctx, stop := context.WithCancel(request.Context())
	go w.watch(ctx, request.Header.Get("Idempotency-Key"))
	response, err := w.next.RoundTrip(request)
	if err != nil {
		stop()
		return nil, err
	}
	response.Body = watchedBody{response.Body, stop}
	return response, nil
}

// watch ends with its request, or if the caller may not list jobs.
func (w jobWatcher) watch(ctx context.Context, commandID string) {
	const every, resolution = 500 * time.Millisecond, 1000
	for wait.Pause(ctx, every) {
		var activity engine.Activity
		if w.asker.Call(ctx, http.MethodGet, jobsRoute, nil, nil, &activity) != nil {
			return
		}
		i := slices.IndexFunc(activity.Jobs, func(job jobs.Status) bool { return job.CommandID == commandID })
		if i < 0 {
			continue
		}
		if job := activity.Jobs[i]; job.State == jobs.Waiting {
			w.line.Describe("job " + job.ID + ": waiting for its turn")
		} else if job.Step != "" {
			w.line.Describe("job " + job.ID + ": " + job.Step)
			w.line.Count(int64(job.Progress*resolution), resolution)
		}
	}
}

type watchedBody struct {
	io.ReadCloser
	stop func()
}

func (b watchedBody) Close() error {
	b.stop()
	return b.ReadCloser.Close()
}
