package httpapi

import (
	"context"
	"io"
	"net/http"
	"time"

	"flextwin/internal/twin/jobs"
)

// A client that neither sends nor takes a byte keeps its job's turn for stallLimit, or for crowdedStallLimit
// once another job waits for that turn.
const (
	stallLimit        = time.Minute
	crowdedStallLimit = 5 * time.Second
)

// watchStall runs a read or a write of a job's connection, and breaks it off by its deadline if the client
// stalls or the job is stopped.
func watchStall(ctx context.Context, setDeadline func(time.Time) error, transfer func() (int, error)) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	const look = 250 * time.Millisecond
	began, done := time.Now(), make(chan struct{})
	defer close(done)
	watch := time.AfterFunc(look, func() {
		for stalled := look; ctx.Err() == nil && stalled < stallLimit && (stalled < crowdedStallLimit || !jobs.HoldsUpOthers(ctx)); stalled = time.Since(began) {
			select {
			case <-done:
				return
			case <-time.After(look):
			}
		}
		jobs.Abandon(ctx, "its client had stalled")
		_ = setDeadline(time.Now()) // every connection of the server has one
	})
	defer watch.Stop()
	return transfer()
}

// watchedReply is a job's reply, which a stalled client cannot hold for ever.
type watchedReply struct {
	http.ResponseWriter
	ctx context.Context
}

func (w watchedReply) Write(p []byte) (int, error) {
	return watchStall(w.ctx, exchangeOf(w.ctx).control.SetWriteDeadline, func() (int, error) { return w.ResponseWriter.Write(p) })
}

// Unwrap lets http.ResponseController flush.
func (w watchedReply) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// watchedBody is the same for a request's body.
type watchedBody struct {
	body io.Reader
	ctx  context.Context
}

func (b watchedBody) Read(p []byte) (int, error) {
	return watchStall(b.ctx, exchangeOf(b.ctx).control.SetReadDeadline, func() (int, error) { return b.body.Read(p) })
}
