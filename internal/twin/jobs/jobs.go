// Package jobs keeps a server's long work bounded, visible and cancellable. A job waits for a turn in
// its queue, says how far it has come, and is ended when nobody waits for it any more.
package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"flextwin/events"
)

// Grace is how long a job that can be joined goes on after its last client has left. A client whose
// connection broke asks again well within it.
const Grace = 3 * time.Second

// Spec describes a job.
type Spec struct {
	// Kind is the type of a command, or the operation id of a route.
	Kind      string `json:"kind"`
	Branch    string `json:"branch" doc:"The branch that it was asked of; empty if it concerns all."`
	Actor     string `json:"actor,omitempty"`
	CommandID string `json:"command_id,omitempty" doc:"The id of the command, or the Idempotency-Key of the request."`

	// Key is the same for a request and its repeats, which one job serves. Empty means that none can join.
	// Digest covers what is asked for, to catch a key that is used again for something else.
	Key    string `json:"-"`
	Digest string `json:"-"`
	Queue  Queue  `json:"-"`
}

// Status is a job as users see it.
type Status struct {
	ID string `json:"id"`
	Spec
	Server   string    `json:"server"`
	Started  time.Time `json:"started" doc:"When it was asked for."`
	State    string    `json:"state" enum:"waiting,running"`
	Clients  int       `json:"clients" doc:"How many are waiting for it."`
	Step     string    `json:"step,omitempty" doc:"What it is doing, for people."`
	Progress float64   `json:"progress" doc:"The share of the step that is done, from 0 to 1."`
}

// The states of a job.
const (
	Waiting = "waiting"
	Running = "running"
)

// Registry is the jobs of one server.
type Registry struct {
	life   context.Context
	server string

	mu    sync.Mutex
	byID  map[string]*Job
	byKey map[string]*Job
	lines map[Queue]*line
}

// NewRegistry returns a registry whose jobs are cancelled when life ends.
func NewRegistry(life context.Context, server string) *Registry {
	return &Registry{life: life, server: server, lines: newLines(), byID: map[string]*Job{}, byKey: map[string]*Job{}}
}

// Enter adds a job for a client that waits until its context ends. If a job with the same key is under way
// the client joins that one. Otherwise the caller must do the work, between Job.Begin and Job.End.
func (r *Registry) Enter(client context.Context, spec Spec) (j *Job, joined bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if j = r.byKey[spec.Key]; j != nil && j.ctx.Err() == nil {
		if j.Digest != spec.Digest {
			return nil, false, events.InUsef("the command id %q is that of job %s, which is for another command", spec.CommandID, j.ID)
		}
		j.addClientLocked(client, func() {})
		return j, true, nil
	}
	if r.lines[spec.Queue].entered >= mostQueued {
		return nil, false, events.Overloadedf("%d jobs like this one are waiting already; see `flextwin job list`", mostQueued)
	}
	j = &Job{Spec: spec, ID: strings.ToLower(rand.Text()[:8]), of: r, started: time.Now().UTC(), turn: make(chan struct{}), ended: make(chan struct{})}
	j.ctx, j.cancel = context.WithCancelCause(context.WithValue(r.life, jobKey{}, j))
	r.byID[j.ID] = j
	r.lines[spec.Queue].entered++
	if spec.Key != "" {
		r.byKey[spec.Key] = j
	}
	j.addClientLocked(client, func() {})
	context.AfterFunc(j.ctx, j.endUnlessBegun)
	return j, false, nil
}

// Keep counts a client as waiting for the jobs that have a command id, while it is still sending or
// reading the file with which it will join one.
func (r *Registry) Keep(client context.Context, commandID string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, j := range r.byKey {
		if j.CommandID == commandID {
			j.keepers++
			j.addClientLocked(client, func() { j.keepers-- })
		}
	}
}

// List returns the jobs that are waiting or running, the oldest first.
func (r *Registry) List() []Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	list := make([]Status, 0, len(r.byID))
	for j := range maps.Values(r.byID) {
		list = append(list, j.statusLocked())
	}
	Sort(list)
	return list
}

// Sort puts the oldest job first.
func Sort(list []Status) {
	slices.SortFunc(list, func(a, b Status) int { return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID)) })
}

// Cancel stops a job, and waits until it has ended. It returns an error with ReasonNotFound for an
// unknown id, and one with ReasonConflict if the job was too close to its end to be stopped.
func (r *Registry) Cancel(ctx context.Context, id, actor string) error {
	r.mu.Lock()
	j := r.byID[id]
	r.mu.Unlock()
	if j == nil {
		return events.NotFoundf("there is no job %.80q; it may have ended, see `flextwin job list`", id)
	}
	j.cancel(events.Refusedf(events.ReasonCancelled, "%s cancelled job %s (%s)", actor, j.ID, j.Kind))
	select {
	case <-j.ended:
	case <-ctx.Done():
		return events.Unavailablef("job %s has been told to stop, and has not yet ended", id)
	}
	if j.err == nil {
		return events.Refusedf(events.ReasonConflict, "job %s finished before it could be stopped", id)
	}
	return nil
}
