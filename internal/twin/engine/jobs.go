package engine

import (
	"context"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
)

// cancelLimit is how long the reply to a cancellation waits for the job to end.
const cancelLimit = 10 * time.Second

// queueOf returns the queue of a command that is a job.
func queueOf(sub *submission) (queue jobs.Queue, isJob bool) {
	switch sub.command.(type) {
	case *events.ImportHistory, *events.ReplayWhatIf:
		queue = jobs.Replays
	default:
		queue = jobs.Edits
	}
	if isBranchJob(sub.command) {
		return queue, true
	}
	if sub.branch == events.Main {
		queue = jobs.Unqueued
	}
	return queue, isBulk(sub.command)
}

// enterJob makes a command a job. It returns false if nothing is left to do, because the command has
// failed or has joined a job that is under way.
func (e *Engine) enterJob(sub *submission, queue jobs.Queue) bool {
	spec := jobs.Spec{Kind: sub.message.Type, Branch: sub.branch, Actor: sub.actor, CommandID: sub.id, Queue: queue}
	if c, ok := sub.command.(*events.DeleteBranch); ok {
		spec.Branch = c.Name
	}
	if sub.id != "" {
		spec.Key, spec.Digest = sub.branch+" "+sub.id, string(sub.digest)
	}
	job, joined, err := e.Jobs.Enter(sub.client, spec)
	if err != nil {
		sub.fail(err)
		return false
	}
	if !joined {
		sub.job = job
	}
	job.OnEnd(func(err error) {
		if err != nil {
			sub.reply(encode(sub.sender().Problem(e.markTransient(err))))
		} else if joined {
			sub.ordered = false // its place has gone by
			e.dispatch(sub)     // and finds the receipt
		}
	})
	return !joined
}

// endJob ends a command's job, if it has one, as done.
func (sub *submission) endJob() {
	if sub.job != nil {
		_ = sub.job.End(nil) // one that had been stopped has had its reply
	}
}

// Activity is what one server, or all of them, are busy with.
type Activity struct {
	Jobs []jobs.Status `json:"jobs"`
	// Stuck says what is stuck on main, if anything.
	Stuck []string `json:"stuck,omitempty" doc:"What holds up main's writer or a trigger."`
	// Silent lists the servers that did not answer.
	Silent []string `json:"silent,omitempty" doc:"The servers that did not answer, whose jobs are missing."`
}

// OwnActivity returns this server's.
func (e *Engine) OwnActivity() Activity {
	a := Activity{Jobs: e.Jobs.List()}
	for _, stall := range e.Stalls() {
		if stall.Err != nil {
			a.Stuck = append(a.Stuck, stall.Err.Error())
		}
	}
	return a
}

// Activity returns that of all servers of the log.
func (e *Engine) Activity(ctx context.Context) Activity {
	type answer struct {
		server string
		Activity
		err error
	}
	var others []string
	if e.Peers != nil {
		others = e.renewal.Load().others
	}
	answers := make(chan answer, len(others))
	for _, server := range others {
		go func() {
			a, err := e.Peers.Activity(ctx, server)
			answers <- answer{server, a, err}
		}()
	}
	all := e.OwnActivity()
	for range others {
		a := <-answers
		if all.Jobs, all.Stuck = append(all.Jobs, a.Jobs...), append(all.Stuck, a.Stuck...); a.err != nil {
			all.Silent = append(all.Silent, a.server)
		}
	}
	jobs.Sort(all.Jobs)
	return all
}

// passToJob forwards a command to the other server that has a job which matches, if there is one.
func (e *Engine) passToJob(sub *submission, matches func(jobs.Status) bool) bool {
	if sub.forwarded {
		return false
	}
	all := e.Activity(e.ctx).Jobs
	i := slices.IndexFunc(all, func(s jobs.Status) bool { return s.Server != e.Log.ServerID() && matches(s) })
	if i >= 0 {
		e.forwardTo(all[i].Server, sub)
	}
	return i >= 0
}

// cancelJob stops a job on whichever server has it.
func (e *Engine) cancelJob(sub *submission, id string) {
	ctx, cancel := context.WithTimeout(e.ctx, cancelLimit)
	defer cancel()
	switch err := e.Jobs.Cancel(ctx, id, sub.actor); {
	case err == nil:
		e.Logger.Info().Str("job", id).Str("actor", sub.actor).Msg("a job was cancelled")
		sub.reply(encode(events.OK(0)))
	case !isReason(err, events.ReasonNotFound) || !e.passToJob(sub, func(s jobs.Status) bool { return s.ID == id }):
		sub.fail(err)
	}
}
