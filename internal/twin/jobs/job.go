package jobs

import (
	"context"
	"sync/atomic"
	"time"

	"flextwin/events"
)

// Job is one piece of long work.
type Job struct {
	Spec
	ID string

	of      *Registry
	started time.Time
	ctx     context.Context
	cancel  context.CancelCauseFunc
	meter   atomic.Pointer[Meter]
	turn    chan struct{} // closed once it has begun
	ended   chan struct{}

	// The registry's lock guards the rest.
	// clients counts those that wait for it, and keepers those of them that have not joined it yet.
	clients, keepers int
	// arrivals counts every client so far, so that a grace period can tell that one came and went.
	arrivals      int
	begun, isOver bool
	result        any
	err           error
	onEnd         []func(error)
}

type jobKey struct{}

// Context is for the job's work. It ends when the job is cancelled, is abandoned, or has ended.
func (j *Job) Context() context.Context { return j.ctx }

// Attach returns a context for the job's work that also has the values of ctx.
func (j *Job) Attach(ctx context.Context) context.Context {
	attached, cancel := context.WithCancel(context.WithValue(context.WithoutCancel(ctx), jobKey{}, j))
	context.AfterFunc(j.ctx, cancel)
	return attached
}

// Ended is closed once the job has ended.
func (j *Job) Ended() <-chan struct{} { return j.ended }

// Begin waits for the job's turn, unless it has one already.
func (j *Job) Begin() error {
	j.of.mu.Lock()
	if l := j.of.lines[j.Queue]; !j.begun {
		l.waiting = append(l.waiting, j)
		l.giveTurns()
	}
	j.of.mu.Unlock()
	select {
	case <-j.turn:
	case <-j.ctx.Done():
	}
	return context.Cause(j.ctx)
}

// End takes the job off the list. It returns the job's outcome: nil, the reason why the job was
// stopped, or else err. Only the first call counts.
func (j *Job) End(err error) error { return j.EndWith(nil, err) }

// EndWith is End for a job that has a result for those who have joined it.
func (j *Job) EndWith(result any, err error) error {
	r := j.of
	r.mu.Lock()
	if j.isOver {
		defer r.mu.Unlock()
		return j.err
	}
	j.isOver, j.result, j.err = true, result, err
	if err != nil && j.ctx.Err() != nil {
		j.err = context.Cause(j.ctx)
	}
	j.cancel(nil)
	r.lines[j.Queue].leave(j)
	delete(r.byID, j.ID)
	if r.byKey[j.Key] == j {
		delete(r.byKey, j.Key)
	}
	onEnd := j.onEnd
	j.onEnd = nil
	r.mu.Unlock()

	close(j.ended)
	for _, fn := range onEnd {
		fn(j.err)
	}
	return j.err
}

// endUnlessBegun ends a job that was stopped while it waited. One that runs is ended by its work, which
// alone knows whether anything was committed.
func (j *Job) endUnlessBegun() {
	j.of.mu.Lock()
	begun := j.begun
	j.of.mu.Unlock()
	if !begun {
		_ = j.End(j.ctx.Err()) // the outcome goes to those who wait
	}
}

// Result waits for the job's end.
func (j *Job) Result(ctx context.Context) (any, error) {
	select {
	case <-j.ended:
		return j.result, j.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// OnEnd has fn called with the job's outcome, at once if it has ended.
func (j *Job) OnEnd(fn func(error)) {
	j.of.mu.Lock()
	over := j.isOver
	if !over {
		j.onEnd = append(j.onEnd, fn)
	}
	j.of.mu.Unlock()
	if over {
		fn(j.err)
	}
}

// addClientLocked calls left, under the lock, when the client has gone.
func (j *Job) addClientLocked(client context.Context, left func()) {
	j.clients++
	j.arrivals++
	stop := context.AfterFunc(client, func() { j.loseClient(left) })
	j.onEnd = append(j.onEnd, func(error) { stop() })
}

func (j *Job) loseClient(left func()) {
	j.of.mu.Lock()
	defer j.of.mu.Unlock()
	left()
	if j.clients--; j.clients > 0 {
		return
	}
	grace, arrivals := Grace, j.arrivals
	if j.Key == "" {
		grace = 0
	}
	time.AfterFunc(grace, func() {
		j.of.mu.Lock()
		defer j.of.mu.Unlock()
		if j.arrivals == arrivals {
			Abandon(j.ctx, "nobody waited for it")
		}
	})
}

// Abandon stops the job that ctx belongs to.
func Abandon(ctx context.Context, because string) {
	if j, ok := ctx.Value(jobKey{}).(*Job); ok {
		j.cancel(events.Refusedf(events.ReasonCancelled, "job %s (%s) was ended, because %s", j.ID, j.Kind, because))
	}
}

func (j *Job) statusLocked() Status {
	s := Status{ID: j.ID, Spec: j.Spec, Server: j.of.server, Started: j.started, State: Waiting, Clients: j.clients - j.keepers}
	if j.begun {
		s.State = Running
	}
	if m := j.meter.Load(); m != nil {
		s.Step, s.Progress = m.step, m.share()
	}
	return s
}
